import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { audio } from '../../dist/index.js';

/** @typedef {import('@tensorflow/tfjs').Tensor} Tensor */

/** @type {(file: string) => string} */
const pathOf = (file) => fileURLToPath(new URL(`../../test/fixtures/${file}`, import.meta.url));

/** @type {(args: { file: string, op: string, options: object }) => Tensor} */
export const decode = ({ file, op, options }) => audio[op](readFileSync(pathOf(file)), { strict: true, ...options });

/** @type {(args: { file: string }) => number[]} */
export function info({ file }) {
  const { samples, channels, rate } = audio.info(readFileSync(pathOf(file)));
  return [samples, channels, rate];
}

/** @type {(args: { file: string, start: number, stop: number | null }) => Tensor} */
export function read({ file, start, stop }) {
  const lazy = new audio.AudioIOTensor(pathOf(file), { strict: true });
  try {
    return lazy.read(start, stop ?? undefined);
  } finally {
    lazy.dispose();
  }
}

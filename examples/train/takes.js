// Flat folders of WORD_SPEAKER_TAKE files, as in the Free Spoken Digit Dataset, whose test set is takes 0 to 4.
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const TAKE_NAME = /^(?<word>[^._][^_]*)_.+_(?<take>\d+)\.\w+$/;
const HELD_OUT_TAKES = 5;

/** @type {(folder: string) => boolean} */
export const holdsTakes = (folder) =>
  existsSync(folder) && statSync(folder).isDirectory() && readdirSync(folder).some((name) => TAKE_NAME.test(name));

/**
 * Lists the takes in two manifests, in JSON Lines with the columns `path` and `word`.
 * @param {string} folder
 * @param {string} scratch Where the manifests go.
 * @returns {[training: string, heldOut: string]} Their paths.
 */
export function listTakes(folder, scratch) {
  const lines = { training: '', 'held-out': '' };
  for (const name of readdirSync(folder).sort()) {
    const { word, take } = TAKE_NAME.exec(name)?.groups ?? {};
    if (word === undefined) continue;
    lines[Number(take) < HELD_OUT_TAKES ? 'held-out' : 'training'] +=
      `${JSON.stringify({ path: resolve(folder, name), word })}\n`;
  }
  return Object.entries(lines).map(([side, text]) => {
    const path = join(scratch, `${side}.jsonl`);
    writeFileSync(path, text);
    return path;
  });
}

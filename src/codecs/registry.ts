import { invalidArgument } from '../common/arguments.js';
import type { Codec } from './codec.js';

/** In the order in which they are tried. resource/built-in.ts adds our own. */
export const codecs: Codec[] = [];

/** Adds a codec, ahead of the built-in ones. It applies to this thread only, not to dataset workers. */
export function registerCodec(codec: Codec): void {
  if (!Array.isArray(codec?.names) || typeof codec.createDecoder !== 'function') {
    throw invalidArgument('codec', 'an object with names and createDecoder()', codec);
  }
  codecs.unshift(codec);
}

export function findCodec(name: string): Codec | undefined {
  return codecs.find((codec) => codec.names.includes(name));
}

import type { Codec } from '../codecs/codec.js';
import { codecs } from '../codecs/registry.js';
import { invalidArgument } from '../common/arguments.js';
import type { Format } from '../formats/format.js';
import { formats } from '../formats/registry.js';

function moveToEnd<Part>(list: Part[], part: Part): void {
  if (list.includes(part)) list.splice(list.indexOf(part), 1);
  list.push(part);
}

/**
 * Makes built-in formats and codecs known. A file needs both its format and its codec.
 *
 * @example
 * import { decode, include, pcmCodecs, wavFormat } from 'tfjs-audio-io/core/slim';
 * include(wavFormat, pcmCodecs);
 * const { data } = decode(readFileSync('speech.wav'));
 */
export function include(...parts: (Format | Codec | readonly (Format | Codec)[])[]): void {
  for (const part of parts.flat()) {
    if ((part as Codec | undefined)?.createDecoder) moveToEnd(codecs, part as Codec);
    else if ((part as Format | undefined)?.open) moveToEnd(formats, part as Format);
    else throw invalidArgument('each part', 'a format or codec that tfjs-audio-io/core/slim exports', part);
  }
}

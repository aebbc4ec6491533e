import type { Codec } from '../codecs/codec.js';
import { codecs } from '../codecs/registry.js';
import { invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import type { Format } from '../formats/format.js';
import { formats } from '../formats/registry.js';

let hasAll = false;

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

export function includeAll(allFormats: readonly Format[], allCodecs: readonly Codec[]): void {
  include(allFormats, allCodecs);
  hasAll = true;
}

/** The refusal of a format or codec, with other advice if the program may merely have left that one out. */
export function unlessLeftOut(refusal: AudioError): AudioError {
  if (hasAll) return refusal;
  const advice = 'With tfjs-audio-io/core/slim, pass both the format and the codec of the file to include()';
  return new AudioError(refusal.code, `${refusal.problem}. ${advice}`);
}

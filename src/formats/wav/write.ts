import { checkChoice, checkInteger, checkOptions } from '../../common/arguments.js';
import { maskOfSpeakers, type Speaker, usualSpeakers } from '../../common/speakers.js';

/** How a WAV file stores its samples. */
export interface WavOptions {
  /** Bits a sample: 8, 16 (default), 24 or 32 for integers; 32 (default) or 64 with `float`. */
  bitDepth?: 8 | 16 | 24 | 32 | 64;
  /** Stores floating-point samples, which are neither rounded nor clipped. Default false. */
  float?: boolean;
}

/** Everything that a WAV header says besides the length. */
export interface WavFormat extends Required<WavOptions> {
  /** Samples a second. */
  rate: number;
  /** Samples in a frame. */
  channels: number;
  /** The speaker of each channel, where the source states them. */
  channelLayout?: Speaker[];
}

const WAVE_FORMAT_PCM = 1;
const WAVE_FORMAT_IEEE_FLOAT = 3;
const WAVE_FORMAT_EXTENSIBLE = 0xfffe;
/** What follows the format tag in a KSDATAFORMAT_SUBTYPE GUID. */
const SUBTYPE_GUID_TAIL = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
const UINT32_MAX = 0xffffffff;
const DS64_SIZE = 28;

/** Checks a caller's arguments against what the header's fields can hold, and fills in the defaults. */
export function wavFormat(
  rate: number,
  channels: number,
  options: WavOptions = {},
  channelLayout?: Speaker[],
): WavFormat {
  checkOptions(options);
  const float = checkChoice('float', options.float ?? false, [false, true]);
  const bitDepth = float
    ? checkChoice('bitDepth, with float,', options.bitDepth ?? 32, [32, 64])
    : checkChoice('bitDepth, without float,', options.bitDepth ?? 16, [8, 16, 24, 32]);
  checkInteger('the number of channels', channels, 1, Math.floor(0xffff / (bitDepth / 8)));
  checkInteger('rate', rate, 1, Math.floor(UINT32_MAX / ((channels * bitDepth) / 8)));
  return { rate, channels, ...(channelLayout && { channelLayout }), bitDepth, float };
}

function littleEndian(value: number, bytes: number): number[] {
  return Array.from({ length: bytes }, (_, i) => Math.floor(value / 256 ** i) % 256);
}

/** The bytes of a chunk name or another ASCII text. */
export function ascii(text: string): number[] {
  return Array.from(text, (character) => character.charCodeAt(0));
}

function chunk(id: string, body: number[]): number[] {
  return [...ascii(id), ...littleEndian(body.length, 4), ...body];
}

function formatChunk({ rate, channels, channelLayout, bitDepth, float }: WavFormat): number[] {
  const tag = littleEndian(float ? WAVE_FORMAT_IEEE_FLOAT : WAVE_FORMAT_PCM, 2);
  const blockAlign = (channels * bitDepth) / 8;
  const fields = [
    ...littleEndian(channels, 2),
    ...littleEndian(rate, 4),
    ...littleEndian(rate * blockAlign, 4),
    ...littleEndian(blockAlign, 2),
    ...littleEndian(bitDepth, 2),
  ];
  const usual = maskOfSpeakers(usualSpeakers(channels) ?? []);
  const mask = channelLayout ? maskOfSpeakers(channelLayout) : usual;
  // The plain header is defined only for mono and stereo, and for integers only up to 16 bits.
  const isPlain = channels <= 2 && mask === usual && (float || bitDepth <= 16);
  if (isPlain) return chunk('fmt ', [...tag, ...fields, ...(float ? [0, 0] : [])]);
  const extension = [...littleEndian(bitDepth, 2), ...littleEndian(mask, 4), ...tag, ...SUBTYPE_GUID_TAIL];
  const extensible = littleEndian(WAVE_FORMAT_EXTENSIBLE, 2);
  return chunk('fmt ', [...extensible, ...fields, ...littleEndian(extension.length, 2), ...extension]);
}

/**
 * Everything before the samples. If they take an odd number of bytes, a zero byte must follow them.
 *
 * @param frames The length, or undefined if it is not known yet: the sizes are then left unset, as in a pipe.
 * @param growable Keeps room for RF64's 64-bit sizes, which take over at 4 GiB. The header then has the same size for
 *   any `frames`, so a recorder can rewrite it in place.
 */
export function wavHeader(format: WavFormat, frames: number | undefined, growable = false): Uint8Array {
  const length = frames ?? Infinity;
  const dataSize = (length * format.channels * format.bitDepth) / 8;
  const fact = format.float ? chunk('fact', littleEndian(Math.min(length, UINT32_MAX), 4)) : [];
  const chunks = [...formatChunk(format), ...fact, ...ascii('data')];
  const sizeWith = (reserved: number): number => 8 + reserved + chunks.length + 2 * Math.ceil(dataSize / 2);
  const rf64 = frames !== undefined && sizeWith(growable ? 8 + DS64_SIZE : 0) >= UINT32_MAX;
  const riffSize = sizeWith(growable || rf64 ? 8 + DS64_SIZE : 0);

  let reserved = growable ? chunk('JUNK', littleEndian(0, DS64_SIZE)) : [];
  if (rf64)
    reserved = chunk('ds64', [riffSize, dataSize, length].flatMap((n) => littleEndian(n, 8)).concat(0, 0, 0, 0));
  const size32 = (size: number): number[] => littleEndian(rf64 ? UINT32_MAX : Math.min(size, UINT32_MAX), 4);
  const riff = [...ascii(rf64 ? 'RF64' : 'RIFF'), ...size32(riffSize), ...ascii('WAVE')];
  return Uint8Array.from([...riff, ...reserved, ...chunks, ...size32(dataSize)]);
}

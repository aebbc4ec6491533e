import { checkChoice, checkInteger, checkOptions } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';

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
}

const WAVE_FORMAT_PCM = 1;
const WAVE_FORMAT_IEEE_FLOAT = 3;
const WAVE_FORMAT_EXTENSIBLE = 0xfffe;
/** What follows the format tag in a KSDATAFORMAT_SUBTYPE GUID. */
const SUBTYPE_GUID_TAIL = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/** The speakers of 1 to 8 channels, the same as FLAC's and Vorbis's. More channels are assigned to none. */
const CHANNEL_MASKS = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];
const UINT32_MAX = 0xffffffff;
const DS64_SIZE = 28;
/** Adding and subtracting this rounds a double to the nearest integer, ties to even. */
const ROUNDER = 1.5 * 2 ** 52;

/** Checks a caller's arguments against what the header's fields can hold, and fills in the defaults. */
export function wavFormat(rate: number, channels: number, options: WavOptions = {}): WavFormat {
  checkOptions(options);
  const float = checkChoice('float', options.float ?? false, [false, true]);
  const bitDepth = float
    ? checkChoice('bitDepth, with float,', options.bitDepth ?? 32, [32, 64])
    : checkChoice('bitDepth, without float,', options.bitDepth ?? 16, [8, 16, 24, 32]);
  checkInteger('the number of channels', channels, 1, Math.floor(0xffff / (bitDepth / 8)));
  checkInteger('rate', rate, 1, Math.floor(UINT32_MAX / ((channels * bitDepth) / 8)));
  return { rate, channels, bitDepth, float };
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

function formatChunk({ rate, channels, bitDepth, float }: WavFormat): number[] {
  const tag = littleEndian(float ? WAVE_FORMAT_IEEE_FLOAT : WAVE_FORMAT_PCM, 2);
  const blockAlign = (channels * bitDepth) / 8;
  const fields = [
    ...littleEndian(channels, 2),
    ...littleEndian(rate, 4),
    ...littleEndian(rate * blockAlign, 4),
    ...littleEndian(blockAlign, 2),
    ...littleEndian(bitDepth, 2),
  ];
  // The plain header is defined only for mono and stereo, and for integers only up to 16 bits.
  if (channels <= 2 && (float || bitDepth <= 16)) return chunk('fmt ', [...tag, ...fields, ...(float ? [0, 0] : [])]);
  const mask = CHANNEL_MASKS[channels - 1] ?? 0;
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

/** Throws if a sample is NaN, which no format but floating point could hold and no player could play. */
export function checkNoNaN(samples: Float32Array | Int32Array, channels: number): void {
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] !== samples[i]) {
      const place = `sample ${Math.floor(i / channels)} of channel ${i % channels}`;
      throw new AudioError('INVALID_ARGUMENT', `wave must not hold NaN, but ${place} is NaN. Replace it first`);
    }
  }
}

/**
 * Samples as `bitDepth`-bit integers, clipped to their range. Floats are multiplied by 2^(bitDepth - 1), the inverse of
 * decoding, and rounded; integers are taken as they are.
 */
export function quantize(samples: Float32Array | Int32Array, bitDepth: number): Int32Array<ArrayBuffer> {
  const limit = 2 ** (bitDepth - 1);
  const scale = samples[Symbol.toStringTag] === 'Int32Array' ? 1 : limit;
  const integers = new Int32Array(samples.length);
  for (let i = 0; i < samples.length; i++) {
    const value = samples[i] * scale;
    integers[i] = value >= limit - 1 ? limit - 1 : value <= -limit ? -limit : value + ROUNDER - ROUNDER;
  }
  return integers;
}

/** Values converted at a time, so that the integers stay in the cache and need little memory. */
const PACK_BLOCK = 16384;

/** Interleaved samples as the bytes of a data chunk, written to the start of `out`. NaN is an error. */
export function packSamples(
  samples: Float32Array | Int32Array,
  { channels, bitDepth, float }: WavFormat,
  out: Uint8Array = new Uint8Array((samples.length * bitDepth) / 8),
): Uint8Array {
  checkNoNaN(samples, channels);
  const width = bitDepth / 8;
  for (let start = 0; start < samples.length; start += PACK_BLOCK) {
    const block = samples.subarray(start, start + PACK_BLOCK);
    const view = new DataView(out.buffer, out.byteOffset + start * width, block.length * width);
    if (float) packFloats(block, bitDepth, view);
    else packIntegers(quantize(block, bitDepth), bitDepth, view);
  }
  return out;
}

function packFloats(values: Float32Array | Int32Array, bitDepth: number, view: DataView): void {
  if (bitDepth === 32) for (let i = 0; i < values.length; i++) view.setFloat32(i * 4, values[i], true);
  else for (let i = 0; i < values.length; i++) view.setFloat64(i * 8, values[i], true);
}

function packIntegers(values: Int32Array, bitDepth: number, view: DataView): void {
  // WAV's 8-bit samples alone are unsigned.
  if (bitDepth === 8) for (let i = 0; i < values.length; i++) view.setUint8(i, values[i] + 128);
  else if (bitDepth === 16) for (let i = 0; i < values.length; i++) view.setInt16(i * 2, values[i], true);
  else if (bitDepth === 32) for (let i = 0; i < values.length; i++) view.setInt32(i * 4, values[i], true);
  else {
    for (let i = 0; i < values.length; i++) {
      view.setInt16(i * 3, values[i], true);
      view.setInt8(i * 3 + 2, values[i] >> 16);
    }
  }
}

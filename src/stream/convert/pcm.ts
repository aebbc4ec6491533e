import { invalidArgument } from '../../common/arguments.js';
import type { AudioBlock } from '../block.js';
import { countFrames } from '../checks.js';

/** The array that holds each sample format. 24-bit samples run from -2^23 to 2^23 - 1, and `u8` is centred on 128. */
export interface SampleArrays {
  /** Unsigned 8-bit integers. */
  u8: Uint8Array;
  /** Signed 16-bit integers. */
  s16: Int16Array;
  /** Signed 24-bit integers. */
  s24: Int32Array;
  /** Signed 32-bit integers. */
  s32: Int32Array;
  /** 32-bit floats with full scale 1. */
  f32: Float32Array;
  /** 64-bit floats with full scale 1. */
  f64: Float64Array;
}

/** How a sample is stored. */
export type SampleFormat = keyof SampleArrays;
/** An array of samples in any format. */
export type SampleArray = SampleArrays[SampleFormat];
/** @deprecated Its name is `SampleArray`. */
export type Samples = SampleArray;

/** A block in any sample format, interleaved (one array) or planar (an array for each channel). */
export interface PcmBlock<Data = SampleArray | SampleArray[]> extends Omit<AudioBlock, 'data'> {
  /** The samples. */
  data: Data;
  /** `'s24'` if an `Int32Array` holds 24-bit samples. Every other format is told from the type of the array. */
  format?: SampleFormat;
}

/** Each format's array, its bits if it holds integers, and the value of silence. */
export const SAMPLE_FORMATS: Record<
  SampleFormat,
  { Array: new (length: number) => SampleArray; bits?: number; zero: number }
> = {
  u8: { Array: Uint8Array, bits: 8, zero: 128 },
  s16: { Array: Int16Array, bits: 16, zero: 0 },
  s32: { Array: Int32Array, bits: 32, zero: 0 },
  s24: { Array: Int32Array, bits: 24, zero: 0 },
  f32: { Array: Float32Array, zero: 0 },
  f64: { Array: Float64Array, zero: 0 },
};

/** The names of the sample formats. */
export const SAMPLE_FORMAT_NAMES = Object.keys(SAMPLE_FORMATS) as SampleFormat[];

/** A block's samples as interleaved floats: its own array if that is what it holds. */
export function toInterleavedFloats({ data, channels, format: stated }: PcmBlock): Float32Array {
  const planes = Array.isArray(data) ? data : [data];
  const format = SAMPLE_FORMAT_NAMES.find(
    (name) =>
      (stated ?? name) === name &&
      planes.every((plane) => plane?.[Symbol.toStringTag] === SAMPLE_FORMATS[name].Array.name),
  );
  if (!format) {
    const expected = 'a Uint8Array, Int16Array, Int32Array, Float32Array or Float64Array, or one for each channel';
    throw invalidArgument('block.data', stated ? `an array that suits the block's format` : expected, data);
  }
  if (!Array.isArray(data)) {
    countFrames(data, channels);
    if (format === 'f32') return data as Float32Array;
  } else if (data.length !== channels || data.some((plane) => plane.length !== data[0].length)) {
    throw invalidArgument('block.data', `${channels} arrays of one length`, data);
  }
  const { bits = 1, zero } = SAMPLE_FORMATS[format];
  const scale = 2 ** (bits - 1);
  const step = planes.length;
  const floats = new Float32Array(planes[0].length * step);
  planes.forEach((plane, first) => {
    for (let i = 0; i < plane.length; i++) floats[i * step + first] = (plane[i] - zero) / scale;
  });
  return floats;
}

/** What a quantiser gave for `format`, in that format's array. */
export function inFormat(data: SampleArray, format: SampleFormat): SampleArray {
  const { Array, zero } = SAMPLE_FORMATS[format];
  if (data[Symbol.toStringTag] === Array.name) return data;
  const out = new Array(data.length);
  for (let i = 0; i < out.length; i++) out[i] = data[i] + zero;
  return out;
}

/** Splits interleaved samples into an array for each channel. */
export function toPlanes(data: SampleArray, channels: number, format: SampleFormat): SampleArray[] {
  return Array.from({ length: channels }, (_, channel) => {
    const plane = new SAMPLE_FORMATS[format].Array(data.length / channels);
    for (let i = 0; i < plane.length; i++) plane[i] = data[i * channels + channel];
    return plane;
  });
}

import type { Wave } from '../codecs/encoding/wave.js';
import { checkInteger, invalidArgument } from '../common/arguments.js';
import type { Samples, SampleType } from '../dsp/samples.js';

/** Decoded audio in a plain array. */
export interface AudioClip<Data extends Samples = Float32Array> {
  /** The samples, interleaved: `data[sample * channels + channel]`. */
  data: Data;
  /** Samples a second. */
  rate: number;
  /** The number of channels. */
  channels: number;
  /** The length of each channel. */
  samples: number;
}

/** The array that a `dtype` option gives. */
export type SamplesOf<Type extends SampleType> = Type extends 'int32' ? Int32Array : Float32Array;

/** An array of mono samples, or interleaved ones with their number of channels, such as an {@link AudioClip}. */
export type PlainWave =
  | Samples
  | {
      /** The samples, interleaved. */
      data: Samples;
      /** The number of channels. */
      channels: number;
      /** Samples a second, for a call that is given no rate. */
      rate?: number;
    };

export function clipOf<Data extends Samples>(data: Data, { rate, channels }: Omit<Wave, 'data'>): AudioClip<Data> {
  return { data, rate, channels, samples: data.length / channels };
}

/** Whether `value` is an array of samples, of any realm. */
export function isSamples(value: unknown): value is Samples {
  return ArrayBuffer.isView(value) && /^(Float|Int)32Array$/.test((value as Samples)[Symbol.toStringTag]);
}

/** Checks a caller's wave. Its rate is `rate`, or else the wave's own, and is left for its user to check. */
export function waveOf(wave: PlainWave, rate: number | undefined): Wave {
  if (isSamples(wave)) return { data: wave, channels: 1, rate: rate as number };
  if (!isSamples(wave?.data)) {
    throw invalidArgument('wave', 'a Float32Array of mono samples, or { data, channels } with interleaved ones', wave);
  }
  const { data } = wave;
  const channels = checkInteger('wave.channels', wave.channels, 1);
  if (data.length % channels !== 0) throw invalidArgument('wave.data.length', `a multiple of ${channels}`, data.length);
  return { data, channels, rate: (rate ?? wave.rate) as number };
}

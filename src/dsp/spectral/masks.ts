import type { WaveLayout } from '../waves.js';

/** SpecAugment's masks along one axis. */
export interface Masking {
  /** Each mask is narrower than this, which is at most the length of the axis. */
  readonly param: number;
  /** The number of masks. */
  readonly count: number;
  /** What masked values become. */
  readonly value: number;
}

/**
 * Masks one spectrogram in place. `layout` is its shape seen around the masked axis, and `randomBelow` draws an integer
 * from 0 up to its bound. The widths and places have TensorFlow I/O's distribution.
 */
export function applyMasks(
  values: Float32Array | Int32Array,
  { clips, samples: extent, channels: inner }: WaveLayout,
  { param, count, value }: Masking,
  randomBelow: (bound: number) => number,
): void {
  for (let mask = 0; mask < count; mask++) {
    const width = randomBelow(param);
    const start = randomBelow(extent - width);
    for (let line = 0, at = start * inner; line < clips; line++, at += extent * inner) {
      values.fill(value, at, at + width * inner);
    }
  }
}

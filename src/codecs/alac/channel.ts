import type { BitReader } from '../../common/bit-reader.js';
import { corrupt } from '../../common/errors.js';
import type { AlacConfig } from '../../formats/mp4/alac.js';

/** After this many ones, the value follows as it is. */
const ESCAPE_PREFIX = 9;
const MAX_HISTORY = 0xffff;
/** Below this running mean, a count of zeros follows. */
const QUIET_HISTORY = 128;
const RUN_BITS = 16;
const WINDOW_BITS = 24;
/** The predictor order that means plain differences. */
const DIFFERENCE_ORDER = 31;

/** How one channel of a packet is coded. */
export interface ChannelCoding {
  /** Whether the residuals are differences themselves. */
  isTwoStage: boolean;
  /** The fractional bits of the coefficients. */
  shift: number;
  historyFactor: number;
  /** For the oldest sample first. They adapt as the samples go by. */
  coefficients: Int16Array;
}

export function readChannelCoding(bits: BitReader): ChannelCoding {
  const [mode, shift, historyFactor, order] = [bits.read(4), bits.read(4), bits.read(3), bits.read(5)];
  const coefficients = new Int16Array(order);
  for (let i = order - 1; i >= 0; i--) coefficients[i] = bits.read(16);
  return { isTwoStage: mode !== 0, shift, historyFactor, coefficients };
}

/** Fills `samples` with one channel, whose values have `width` bits. */
export function readChannel(
  bits: BitReader,
  config: AlacConfig,
  coding: ChannelCoding,
  width: number,
  samples: Int32Array,
): void {
  readResiduals(bits, config, (config.historyMultiplier * coding.historyFactor) >> 2, width, samples);
  const order = coding.coefficients.length;
  if (coding.isTwoStage) addUp(samples, samples.length, width);
  if (order === DIFFERENCE_ORDER) {
    addUp(samples, samples.length, width);
  } else if (order > 0) {
    addUp(samples, Math.min(order + 1, samples.length), width);
    predict(samples, coding, width);
  }
}

/** A Golomb code with divisor 2^k - 1. With k at most 15, all but an escape fit in one look at the bits. */
function readValue(bits: BitReader, k: number, escapeWidth: number): number {
  const { position } = bits;
  const window = bits.read(WINDOW_BITS) << (32 - WINDOW_BITS);
  const ones = Math.clz32(~window);
  if (ones >= ESCAPE_PREFIX) {
    bits.position = position + ESCAPE_PREFIX;
    return bits.read(escapeWidth);
  }
  // Remainders 0 and 1 are one value, and take one bit less.
  const remainder = (window << (ones + 1)) >>> (32 - k);
  const isLong = -(remainder >>> 1) >>> 31;
  bits.position = position + ones + k + isLong;
  return (ones << k) - ones + ((remainder - 1) & -isLong);
}

function readResiduals(bits: BitReader, config: AlacConfig, multiplier: number, width: number, out: Int32Array): void {
  const { riceLimit } = config;
  let history = config.initialHistory;
  // A run of zeros cannot be followed by a zero, so the next value is stored less one.
  let bias = 0;
  for (let i = 0; i < out.length;) {
    const value = readValue(bits, Math.min(31 - Math.clz32((history >> 9) + 3), riceLimit), width) + bias;
    out[i++] = (value >>> 1) ^ -(value & 1);
    history = value > MAX_HISTORY ? MAX_HISTORY : history + value * multiplier - ((history * multiplier) >>> 9);
    bias = 0;
    if (history < QUIET_HISTORY && i < out.length) {
      const zeros = readValue(bits, Math.min(Math.clz32(history) - 24 + ((history + 16) >> 6), riceLimit), RUN_BITS);
      if (i + zeros > out.length) throw corrupt('An ALAC packet is damaged');
      out.fill(0, i, (i += zeros));
      bias = zeros < 0xffff ? 1 : 0;
      history = 0;
    }
  }
}

function addUp(samples: Int32Array, count: number, width: number): void {
  const unused = 32 - width;
  for (let i = 1; i < count; i++) samples[i] = ((samples[i] + samples[i - 1]) << unused) >> unused;
}

function predict(samples: Int32Array, { coefficients, shift }: ChannelCoding, width: number): void {
  const order = coefficients.length;
  const unused = 32 - width;
  const half = (1 << shift) >> 1;
  for (let first = 1, i = order + 1; i < samples.length; first++, i++) {
    const base = samples[first - 1];
    let sum = half;
    for (let j = 0; j < order; j++) sum = (sum + Math.imul(coefficients[j], samples[first + j] - base)) | 0;
    const error = samples[i];
    samples[i] = ((error + base + (sum >> shift)) << unused) >> unused;

    // Each coefficient takes a step against the error, until that is accounted for. Masks stand in for branches, as
    // the signs cannot be predicted.
    const flip = error >> 31;
    for (let j = 0, left = (error ^ flip) - flip; j < order && left > 0; j++) {
      const difference = (((base - samples[first + j]) ^ flip) - flip) | 0;
      const sign = (difference >> 31) | ((0 - difference) >>> 31);
      coefficients[j] -= sign;
      const share = ((Math.imul(difference, sign) ^ flip) - flip) >> shift;
      left = (left - Math.imul((share ^ flip) - flip, j + 1)) | 0;
    }
  }
}

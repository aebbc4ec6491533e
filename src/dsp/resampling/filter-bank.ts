import { RecentCache } from '../cache.js';
import { type LowPass, weightsAt } from './kaiser.js';

/** Half the filter's length, in samples of the lower rate. It sets the transition band: 0.9 to 1.1 of Nyquist. */
export const ZERO_CROSSINGS = 32;
/** Where the stop band begins, as a share of the lower rate. */
export const STOP_BAND = 0.55;
/** Values that the kernel computes at once, in two vectors. */
const LANES = 8;
/** The Kaiser window's shape, for about 98 dB of rejection. */
const KAISER_BETA = 9.8;
/** Flat up to the stop band, and closed to all that would fold back below it at twice the output rate. `half` is in outputs. */
const SHORT_FILTER = { half: 3.65, beta: 10.4 };
/** From this ratio of the rates on, two steps are cheaper than one. */
const LEAST_HALVING_RATIO = 1.2;
/** A bank that would be larger holds fewer phases and is interpolated. */
const MAX_EXACT_COEFFICIENTS = 2 ** 17;
/** Phases a sample of the lower rate in an interpolated bank, whose error is then below -106 dB. */
const INTERPOLATED_PHASES = 512;

/** Input that keeps only every `step`th frame of a signal with nothing near the top of its band. */
export interface Thinning {
  step: number;
  /** How many frames of that signal the input's frame 0 lies before the output's: at least 0, and below `step`. */
  lead: number;
}

/** What all banks have. */
interface BankExtent {
  /** An output depends on this many input frames before the one at or before it, and on that one. */
  readonly framesBehind: number;
  /** And on this many after it. */
  readonly framesAhead: number;
  /** Input frames that the kernel reads for a row or a group, with zeros around the filter. */
  readonly taps: number;
  readonly coefficients: Float32Array;
}

/** `phases + 1` rows. Row `p` gives the signal `p / phases` of a frame on. */
export interface InterpolatedBank extends BankExtent {
  readonly phases: number;
}

/** The coefficients of each group of outputs, by input frame and then by lane, followed by any half-band filter's. */
export interface ExactBank extends BankExtent {
  /** Outputs after which the groups repeat. */
  readonly period: number;
  /** Outputs in a group: one for each lane, or with a half-band filter one for every two. */
  readonly groupOutputs: number;
  /** A group's taps start this many frames before the one at or before its first output. */
  readonly groupBehind: number;
  /** The half-band filter's pairs of equal coefficients, or 0. */
  readonly pairs: number;
}

/** A low-pass filter sampled at fractions of an input frame. */
export type FilterBank = InterpolatedBank | ExactBank;

const banks = new RecentCache<FilterBank>(32);

/**
 * The filter for `up` output frames to every `down` input frames. Thinned input gets the same filter in seconds as the
 * whole signal would, and so the same output.
 */
export function filterBank(up: number, down: number, { step, lead }: Thinning = { step: 1, lead: 0 }): FilterBank {
  return banks.get(`${up}/${down} ${step} ${lead}`, () => {
    const half = (Math.ceil(ZERO_CROSSINGS / Math.min(1, up / (down * step)) / 4) * 4) / step;
    const filter = { cutoff: Math.min(1, up / down), half, beta: KAISER_BETA };
    if (up * 2 * half > MAX_EXACT_COEFFICIENTS) return interpolated(filter, lead / step);
    return (down >= LEAST_HALVING_RATIO * up ? inTwoSteps : inOneStep)(filter, lead / step, up, down);
  });
}

function interpolated(filter: LowPass, delay: number): InterpolatedBank {
  const [framesBehind, framesAhead] = [filter.half - 1, Math.ceil(filter.half + delay)];
  const taps = Math.ceil((filter.half + framesAhead) / 8) * 8;
  const phases = Math.ceil(INTERPOLATED_PHASES * filter.cutoff);
  const coefficients = new Float32Array((phases + 1) * taps);
  for (let phase = 0; phase <= phases; phase++) {
    coefficients.set(weightsAt(framesBehind + delay + phase / phases, taps, filter), phase * taps);
  }
  return { framesBehind, framesAhead, taps, phases, coefficients };
}

function inOneStep(filter: LowPass, delay: number, up: number, down: number): ExactBank {
  return grouped(filter, delay, up, down, 1, []);
}

/**
 * The same response for half the arithmetic. A short filter gives the signal at each output and midway to the next. At
 * that rate the long filter is a half-band one: of the values at the outputs it takes only the middle one.
 */
function inTwoSteps({ half, beta }: LowPass, delay: number, up: number, down: number): ExactBank {
  const ratio = down / up;
  const pairs = Math.round(half / ratio);
  const halfBand = weightsAt(pairs - 0.5, 2 * pairs, { cutoff: 1, half: half / ratio, beta });
  const short = {
    cutoff: 2 / ratio,
    half: SHORT_FILTER.half * ratio,
    beta: SHORT_FILTER.beta,
    passesImages: ratio < 2 - STOP_BAND,
  };
  const bank = grouped(short, delay, up, down, 0.5, halfBand.subarray(pairs));
  const reach = Math.ceil((pairs - 0.5) * ratio + short.half);
  return { ...bank, framesBehind: reach, framesAhead: reach + Math.ceil(delay) };
}

/** Each lane lies `spacing` outputs after the last. */
function grouped(
  filter: LowPass,
  delay: number,
  up: number,
  down: number,
  spacing: number,
  halfBand: ArrayLike<number>,
): ExactBank {
  const lanes = Array.from({ length: LANES }, (_, lane) => lane * spacing);
  const groupOutputs = LANES * spacing;
  // A period's last group runs over into the next. In a short period that waste would count.
  let period = up;
  while (period % groupOutputs !== 0 && period < 16 * groupOutputs) period += up;
  const [framesBehind, framesAhead] = [Math.ceil(filter.half) - 1, Math.ceil(filter.half + delay)];
  const taps = framesBehind + 1 + Math.floor(filter.half + delay + (up - 1 + lanes[LANES - 1] * down) / up);
  const size = Math.ceil(period / groupOutputs) * taps * LANES;
  const coefficients = new Float32Array(size + halfBand.length);
  coefficients.set(halfBand, size);
  for (let output = 0, at = 0; output < period; output += groupOutputs, at += taps * LANES) {
    lanes.forEach((later, lane) => {
      // Each output's weights come from its own phase alone, so that two groups which hold it agree to the bit.
      const whole = Math.floor(((output + later) * down) / up);
      const skipped = whole - Math.floor((output * down) / up);
      const time = framesBehind + delay + ((output + later) * down - whole * up) / up;
      const weights = weightsAt(time, taps - skipped, filter);
      for (let tap = 0; tap < weights.length; tap++) coefficients[at + (skipped + tap) * LANES + lane] = weights[tap];
    });
  }
  const groupBehind = framesBehind;
  return {
    framesBehind,
    framesAhead,
    taps,
    coefficients,
    period,
    groupOutputs,
    groupBehind,
    pairs: halfBand.length,
  };
}

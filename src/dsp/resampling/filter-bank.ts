import { RecentCache } from '../cache.js';

/** Half the filter's length, in samples of the lower rate. It sets the transition band: 0.9 to 1.1 of Nyquist. */
export const ZERO_CROSSINGS = 32;
/** Where the stop band begins, as a share of the lower rate. */
export const STOP_BAND = 0.55;
/** Consecutive outputs that the kernel computes at once, in two vectors. */
export const GROUP_OUTPUTS = 8;
/** The Kaiser window's shape, for about 98 dB of rejection. */
const KAISER_BETA = 9.8;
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

/** A low-pass filter sampled at evenly spaced fractions of an input frame. */
export interface FilterBank {
  /** An output depends on this many input frames before the one at or before it, and on that one. */
  readonly framesBehind: number;
  /** And on this many after it. */
  readonly framesAhead: number;
  /** Coefficients for each output, zeros around the filter included. */
  readonly taps: number;
  /**
   * Outputs after which an exact bank repeats. Its coefficients are by group of outputs, then by input frame from the
   * first that the group depends on, then by output. Absent from an interpolated bank.
   */
  readonly period?: number;
  /** An interpolated bank has `phases + 1` rows. Row `p` gives the signal `p / phases` of a frame on. */
  readonly phases: number;
  readonly coefficients: Float32Array;
}

const banks = new RecentCache<FilterBank>(32);

/**
 * The Kaiser-windowed sinc for `up` output frames to every `down` input frames. Thinned input gets the same filter in
 * seconds as the whole signal would, and so the same output.
 */
export function filterBank(up: number, down: number, thinning: Thinning = { step: 1, lead: 0 }): FilterBank {
  return banks.get(`${up}/${down} ${thinning.step} ${thinning.lead}`, () => {
    const rows = design(up, down, thinning);
    return rows.phases === up ? grouped(rows, up, down) : rows;
  });
}

function design(up: number, down: number, { step, lead }: Thinning): FilterBank {
  const cutoff = Math.min(1, up / down);
  const half = (Math.ceil(ZERO_CROSSINGS / Math.min(1, up / (down * step)) / 4) * 4) / step;
  const [framesBehind, framesAhead] = [half - 1, lead > 0 ? half + 1 : half];
  const taps = Math.ceil((half + framesAhead) / 8) * 8;
  const phases = up * taps <= MAX_EXACT_COEFFICIENTS ? up : Math.ceil(INTERPOLATED_PHASES * cutoff);
  const coefficients = new Float32Array((phases + 1) * taps);
  const row = new Float64Array(taps);
  // Where the filter is symmetric in its row, the later rows mirror the earlier.
  const mirrors = step === 1;
  for (let phase = 0; phase <= (mirrors ? phases / 2 : phases); phase++) {
    let sum = 0;
    for (let tap = 0; tap < taps; tap++) {
      const distance = tap - framesBehind - phase / phases - lead / step;
      const isInside = Math.abs(distance) <= half;
      row[tap] = isInside ? sinc(distance * cutoff) * besselI0(KAISER_BETA * Math.sqrt(1 - (distance / half) ** 2)) : 0;
      sum += row[tap];
    }
    // Each row sums to 1, so a constant stays constant.
    for (let tap = 0; tap < taps; tap++) {
      const at = phase * taps + tap;
      coefficients[at] = row[tap] / sum;
      if (mirrors) coefficients[coefficients.length - 1 - at] = coefficients[at];
    }
  }
  return { framesBehind, framesAhead, taps, phases, coefficients };
}

/** Rearranges a row for each phase so that one input frame meets the coefficients of a whole group of outputs. */
function grouped(rows: FilterBank, up: number, down: number): FilterBank {
  const length = rows.framesBehind + 1 + rows.framesAhead;
  // A period's last group runs over into the next. In a short period that waste would count.
  let period = up;
  while (period % GROUP_OUTPUTS !== 0 && period < 16 * GROUP_OUTPUTS) period += up;
  const taps = Math.ceil((length + Math.ceil(((GROUP_OUTPUTS - 1) * down) / up)) / 2) * 2;
  const outputs = Math.ceil(period / GROUP_OUTPUTS) * GROUP_OUTPUTS;
  const coefficients = new Float32Array(outputs * taps);
  for (let output = 0; output < outputs; output++) {
    const lane = output % GROUP_OUTPUTS;
    const skipped = Math.floor((output * down) / up) - Math.floor(((output - lane) * down) / up);
    const from = ((output * down) % up) * rows.taps;
    const to = (output - lane) * taps + skipped * GROUP_OUTPUTS + lane;
    for (let tap = 0; tap < length; tap++) coefficients[to + tap * GROUP_OUTPUTS] = rows.coefficients[from + tap];
  }
  return { ...rows, taps, period, coefficients };
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > sum * 1e-10; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

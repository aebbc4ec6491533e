// High-frequency adjustment (ISO/IEC 14496-3, 4.6.18.7), an envelope at a time: the caller gets the copies' energies,
// works out the levels, and has them applied.
import { add, mul, multiplyAdd } from '../../../../dsp/kernels/shared/simd';
import { SMOOTHING } from './frame';
import { HIGH } from './generation';
import { BANDS, COLUMNS, IM, ROW } from './rows';

/** Four arrays of `COLUMNS` floats, indexed by band: energies, gains, noise levels and sine levels. */
export const LEVELS = memory.data(4 * COLUMNS * 4, 16);
const GAINS = IM;
const NOISES = 2 * IM;
const SINES = 3 * IM;
/** The noise table has its real parts, then its imaginary ones. Each repeats its start at its end. */
export const NOISE_TABLE_LENGTH = 512 + 64;

/** The mean energy of bands `low` to `high` in slots `from` to `to`. */
export function measureEnergies(low: i32, high: i32, from: i32, to: i32): void {
  for (let column = (<usize>low) << 2; column < (<usize>high) << 2; column += 16) {
    let sum = f32x4.splat(0);
    for (let at = HIGH + from * ROW + column, end = HIGH + to * ROW; at < end; at += ROW) {
      const re = v128.load(at),
        im = v128.load(at, IM);
      sum = add(sum, multiplyAdd(mul(re, re), im, im));
    }
    v128.store(LEVELS + column, f32x4.div(sum, f32x4.splat(<f32>(to - from))));
  }
}

/** Makes the levels in hand those of the slots before too, which is how smoothing starts. */
export function resetSmoothing(state: usize): void {
  for (let row = 0; row < 4; row++) memory.copy(state + SMOOTHING + row * ROW, LEVELS + GAINS, ROW);
}

/** h_smooth over the level in hand and the four before it, of which the newest is at `past`. */
function smooth(level: v128, past: usize): v128 {
  let sum = mul(level, f32x4.splat(0.33333333333333));
  sum = multiplyAdd(sum, v128.load(past), f32x4.splat(0.30150283239582));
  sum = multiplyAdd(sum, v128.load(past, ROW), f32x4.splat(0.21816949906249));
  sum = multiplyAdd(sum, v128.load(past, 2 * ROW), f32x4.splat(0.11516383427084));
  return multiplyAdd(sum, v128.load(past, 3 * ROW), f32x4.splat(0.03183050093751));
}

function remember(level: v128, past: usize): void {
  v128.store(past, v128.load(past, 2 * ROW), 3 * ROW);
  v128.store(past, v128.load(past, ROW), 2 * ROW);
  v128.store(past, v128.load(past), ROW);
  v128.store(past, level);
}

/**
 * Scales the copies and adds noise, or a sine where a band has one. The noise goes through its table a value a band, and
 * a sine turns a quarter circle a slot, backwards in odd bands. The two phases are those before slot `from`.
 */
export function applyLevels(
  state: usize,
  low: i32,
  high: i32,
  from: i32,
  to: i32,
  isSmoothed: bool,
  hasNoise: bool,
  noiseTable: usize,
  noisePhase: i32,
  sinePhase: i32,
): void {
  const direction = low & 1 ? f32x4(-1, 1, -1, 1) : f32x4(1, -1, 1, -1);
  const zero = f32x4.splat(0);
  for (let band = low; band < high; band += 4) {
    const column = (<usize>band) << 2;
    const past = state + SMOOTHING + column;
    const gain = v128.load(LEVELS + column, GAINS);
    const noise = v128.load(LEVELS + column, NOISES);
    const sine = v128.load(LEVELS + column, SINES);
    const takesNoise = hasNoise ? f32x4.eq(sine, zero) : zero;
    for (let step = 0, at = from * ROW + column; step < to - from; step++, at += ROW) {
      let slotGain = gain,
        slotNoise = noise;
      if (step < 4) {
        if (isSmoothed) {
          slotGain = inline.always(smooth(gain, past));
          slotNoise = inline.always(smooth(noise, past + IM));
        }
        inline.always(remember(gain, past));
        inline.always(remember(noise, past + IM));
      }
      slotNoise = v128.and(slotNoise, takesNoise);
      const random = noiseTable + ((((noisePhase + step * (high - low) + 1) & 511) + band - low) << 2);
      let re = multiplyAdd(mul(v128.load(HIGH + at), slotGain), v128.load(random), slotNoise);
      let im = multiplyAdd(
        mul(v128.load(HIGH + at, IM), slotGain),
        v128.load(random, NOISE_TABLE_LENGTH * 4),
        slotNoise,
      );
      const tone = (sinePhase + step) & 2 ? f32x4.neg(sine) : sine;
      if ((sinePhase + step) & 1) im = multiplyAdd(im, tone, direction);
      else re = add(re, tone);
      v128.store(BANDS + at, re);
      v128.store(BANDS + at, im, IM);
    }
  }
}

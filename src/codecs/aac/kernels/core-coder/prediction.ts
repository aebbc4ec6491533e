// The Main profile's prediction (ISO/IEC 14496-3, 4.6.6): for each coefficient, a lattice of second order that adapts
// to the blocks before. The encoder runs the same one, so the standard says how to round. Each lane is one coefficient.
import { add, mul, multiplyAdd, sub } from '../../../../dsp/kernels/shared/simd';
import { read } from './bits';
import { Channel, EIGHT_SHORT, NOISE } from './channel';
import { format } from './format';

const MAX_PREDICTORS = 672;
const RESET_GROUPS = 30;
/** A stage's state is three rows: its delayed input, a correlation, and an energy. */
const CORRELATION = MAX_PREDICTORS * 4;
const ENERGY = 2 * CORRELATION;
const STAGE = 3 * CORRELATION;
export const PREDICTOR_BYTES = 2 * STAGE;
const ATTENUATION: f32 = 0.953125;
const MEMORY: f32 = 0.90625;
/** The energy starts at 1, and is stored with these bits flipped so that a state of zeros is a fresh one. */
const ONE = 0x3f800000;

/** What follows `predictor_data_present`. */
export function readPrediction(channel: Channel, partner: Channel): bool {
  if (read(1)) {
    const group = read(5);
    if (group == 0 || group > RESET_GROUPS) return false;
    channel.resetGroup = partner.resetGroup = group;
  }
  const bands = min(channel.bands, format.predictedBands);
  channel.predictedBands = partner.predictedBands = bands;
  for (let band = 0; band < bands; band++) {
    const isUsed = read(1);
    channel.predicted[band] = isUsed;
    partner.predicted[band] = isUsed;
  }
  return true;
}

/** Keeps the upper 16 bits of each float, after adding `bias` to its bits. */
function shorten(values: v128, bias: v128): v128 {
  return v128.and(i32x4.add(values, bias), i32x4.splat(0xffff0000));
}

function truncate(values: v128): v128 {
  return shorten(values, i32x4.splat(0));
}

function energyOf(stage: usize): v128 {
  return v128.xor(v128.load(stage, ENERGY), i32x4.splat(ONE));
}

function reflectionOf(stage: usize): v128 {
  const energy = energyOf(stage);
  const inverse = f32x4.div(f32x4.splat(ATTENUATION), energy);
  const toEven = i32x4.add(i32x4.splat(0x7fff), v128.and(i32x4.shr_u(inverse, 16), i32x4.splat(1)));
  return v128.and(mul(v128.load(stage, CORRELATION), shorten(inverse, toEven)), f32x4.gt(energy, f32x4.splat(1)));
}

function adapt(stage: usize, error: v128, nextInput: v128): void {
  const input = v128.load(stage);
  const kept = f32x4.splat(MEMORY);
  const power = mul(f32x4.splat(0.5), multiplyAdd(mul(input, input), error, error));
  v128.store(stage, truncate(multiplyAdd(mul(kept, v128.load(stage, CORRELATION)), input, error)), CORRELATION);
  v128.store(stage, v128.xor(truncate(multiplyAdd(power, kept, energyOf(stage))), i32x4.splat(ONE)), ENERGY);
  v128.store(stage, truncate(mul(f32x4.splat(ATTENUATION), nextInput)));
}

function reset(state: usize, from: i32, to: i32, step: i32): void {
  for (let row: usize = 0; row < <usize>PREDICTOR_BYTES; row += CORRELATION) {
    for (let index = from; index < to; index += step) store<i32>(state + row + (index << 2), 0);
  }
}

/** Adds the prediction in the bands that use it. All predictors adapt, used or not. */
export function predict(channel: Channel, state: usize): void {
  if (channel.sequence == EIGHT_SHORT) {
    memory.fill(state, 0, PREDICTOR_BYTES);
    return;
  }
  for (let band = 0; band < format.predictedBands; band++) {
    const start = format.longEdges[band];
    const end = format.longEdges[band + 1];
    if (band < channel.bands && channel.kinds[band] == NOISE) {
      reset(state, start, end, 1);
      continue;
    }
    const isUsed = band < channel.predictedBands && channel.predicted[band] != 0;
    for (let at = (<usize>start) << 2; at < (<usize>end) << 2; at += 16) {
      const first = state + at;
      const second = first + STAGE;
      const reflection = reflectionOf(first);
      const input = v128.load(first);
      const estimate = mul(reflection, input);
      let value = v128.load(channel.spectrum + at);
      if (isUsed) {
        const whole = multiplyAdd(estimate, reflectionOf(second), v128.load(second));
        value = add(value, shorten(whole, i32x4.splat(0x8000)));
        v128.store(channel.spectrum + at, value);
      }
      adapt(second, sub(value, estimate), sub(input, mul(reflection, value)));
      adapt(first, value, value);
    }
  }
  if (channel.resetGroup) reset(state, channel.resetGroup - 1, MAX_PREDICTORS, RESET_GROUPS);
}

// Polyphase filtering. `filterOne` and `filterFour` add in the same order, so block boundaries never change a bit.
import { add, mul, multiplyAdd, sub, sumLanes } from './shared/simd';

/** Splits interleaved frames into one run a channel. The stereo loop may run up to 3 frames over. */
export function deinterleave(input: usize, planes: usize, planeBytes: usize, frames: usize, channels: usize): void {
  if (channels == 2) {
    for (let at: usize = 0; at < frames * 4; at += 16) {
      const low = v128.load(input + at * 2);
      const high = v128.load(input + at * 2, 16);
      v128.store(planes + at, v128.shuffle<f32>(low, high, 0, 2, 4, 6));
      v128.store(planes + planeBytes + at, v128.shuffle<f32>(low, high, 1, 3, 5, 7));
    }
    return;
  }
  for (let channel: usize = 0; channel < channels; channel++) {
    for (let frame: usize = 0; frame < frames; frame++) {
      store<f32>(planes + channel * planeBytes + frame * 4, load<f32>(input + (frame * channels + channel) * 4));
    }
  }
}

/** `sum` plus the products of 8 coefficients and 8 samples. One sum an output keeps V8 from spilling registers. */
function accumulate(sum: v128, low: v128, high: v128, input: usize): v128 {
  return add(sum, add(mul(low, v128.load(input)), mul(high, v128.load(input, 16))));
}

function filterOne(row: usize, rowBytes: usize, input: usize, output: usize): void {
  let sum = f32x4.splat(0);
  for (const end = row + rowBytes; row < end; row += 32, input += 32) {
    sum = inline.always(accumulate(sum, v128.load(row), v128.load(row, 16), input));
  }
  store<f32>(output, sumLanes(sum));
}

/** Four outputs of the same phase. The loop is bound by loads, and these share their coefficients. */
function filterFour(row: usize, rowBytes: usize, input: usize, inputStep: usize, output: usize, step: usize): void {
  let sum0 = f32x4.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (const end = row + rowBytes; row < end; row += 32, input += 32) {
    const low = v128.load(row);
    const high = v128.load(row, 16);
    sum0 = inline.always(accumulate(sum0, low, high, input));
    sum1 = inline.always(accumulate(sum1, low, high, input + inputStep));
    sum2 = inline.always(accumulate(sum2, low, high, input + inputStep * 2));
    sum3 = inline.always(accumulate(sum3, low, high, input + inputStep * 3));
  }
  store<f32>(output, sumLanes(sum0));
  store<f32>(output + step, sumLanes(sum1));
  store<f32>(output + step * 2, sumLanes(sum2));
  store<f32>(output + step * 3, sumLanes(sum3));
}

/** Writes the filter that lies at the fractional row `position` of the bank. */
function interpolateRow(bank: usize, rowBytes: usize, position: f64, output: usize): void {
  const row = bank + <usize>position * rowBytes;
  const fraction = f32x4.splat(<f32>(position - floor(position)));
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const before = v128.load(row + at);
    v128.store(output + at, multiplyAdd(before, fraction, sub(v128.load(row + rowBytes + at), before)));
  }
}

/**
 * Writes `count` interleaved frames, the first at `phase / up` of an input frame and each `down / up` after the last.
 * A bank with fewer `phases` than `up` is interpolated into `spareRow`.
 */
export function filter(
  bank: usize,
  rowBytes: usize,
  phases: u32,
  spareRow: usize,
  up: u32,
  down: u32,
  phase: u32,
  planes: usize,
  planeBytes: usize,
  channels: u32,
  output: usize,
  count: u32,
): void {
  // Outputs `up` frames apart have the same phase, and their inputs lie `down` frames apart.
  const inputStep = <usize>down * 4;
  const outputStep = <usize>up * channels * 4;
  const wholeStep = down / up;
  const phaseStep = down % up;
  const rowsPerPhase = <f64>phases / <f64>up;
  for (let first: u32 = 0; first < min(up, count); first++) {
    let row = spareRow;
    if (phases == up) row = bank + phase * rowBytes;
    else interpolateRow(bank, rowBytes, <f64>phase * rowsPerPhase, row);
    const repeats = (count - first - 1) / up + 1;
    for (let channel: u32 = 0; channel < channels; channel++) {
      let from = planes + channel * planeBytes;
      let to = output + (first * channels + channel) * 4;
      let left = repeats;
      for (; left >= 4; left -= 4, from += inputStep * 4, to += outputStep * 4) {
        inline.always(filterFour(row, rowBytes, from, inputStep, to, outputStep));
      }
      for (; left > 0; left--, from += inputStep, to += outputStep) inline.always(filterOne(row, rowBytes, from, to));
    }
    planes += wholeStep * 4;
    phase += phaseStep;
    if (phase >= up) {
      phase -= up;
      planes += 4;
    }
  }
}

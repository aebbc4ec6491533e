// For ratios with too many phases to store: each output's filter is interpolated between two rows of a bank.
import { add, mul, multiplyAdd, sub, sumLanes } from '../shared/simd';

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

function dotProduct(row: usize, rowBytes: usize, input: usize): f32 {
  let sum = f32x4.splat(0);
  for (const end = row + rowBytes; row < end; row += 32, input += 32) {
    sum = add(sum, add(mul(v128.load(row), v128.load(input)), mul(v128.load(row, 16), v128.load(input, 16))));
  }
  return sumLanes(sum);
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

/** Writes `count` interleaved frames, the first at `phase / up` of an input frame and each `down / up` after the last. */
export function filterInterpolated(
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
  const wholeStep = down / up;
  const phaseStep = down % up;
  const rowsPerPhase = <f64>phases / <f64>up;
  for (; count > 0; count--) {
    interpolateRow(bank, rowBytes, <f64>phase * rowsPerPhase, spareRow);
    for (let channel: u32 = 0; channel < channels; channel++, output += 4) {
      store<f32>(output, inline.always(dotProduct(spareRow, rowBytes, planes + channel * planeBytes)));
    }
    planes += wholeStep * 4;
    phase += phaseStep;
    if (phase >= up) {
      phase -= up;
      planes += 4;
    }
  }
}

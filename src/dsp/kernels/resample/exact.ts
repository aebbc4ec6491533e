// The lanes of two vectors are a group of eight values, so nothing is summed across lanes. The same group of four
// periods shares each load of coefficients, which leaves the loop bound by arithmetic and not by loads.
import { multiplyAdd } from '../shared/simd';

function storeFrames(output: usize, frameBytes: usize, values: v128): void {
  if (frameBytes == 4) return v128.store(output, values);
  v128.store32_lane(output, values, 0);
  v128.store32_lane(output + frameBytes, values, 1);
  v128.store32_lane(output + frameBytes * 2, values, 2);
  v128.store32_lane(output + frameBytes * 3, values, 3);
}

function storeGroup(output: usize, midwayBytes: usize, frameBytes: usize, low: v128, high: v128): void {
  if (midwayBytes == 0) {
    inline.always(storeFrames(output, frameBytes, low));
    inline.always(storeFrames(output + 4 * frameBytes, frameBytes, high));
  } else {
    inline.always(storeFrames(output, frameBytes, v128.shuffle<f32>(low, high, 0, 2, 4, 6)));
    inline.always(storeFrames(output + midwayBytes, frameBytes, v128.shuffle<f32>(low, high, 1, 3, 5, 7)));
  }
}

/** One group of one channel in `periods` periods. Where fewer than four are left, the last is computed again. */
function filterGroup(
  rows: usize,
  rowsEnd: usize,
  input: usize,
  inputStep: usize,
  output: usize,
  outputStep: usize,
  midwayBytes: usize,
  frameBytes: usize,
  periods: i32,
): void {
  for (; periods > 0; periods -= 4, input += 4 * inputStep, output += 4 * outputStep) {
    let input0 = input;
    let input1 = input + min(1, periods - 1) * inputStep;
    let input2 = input + min(2, periods - 1) * inputStep;
    let input3 = input + min(3, periods - 1) * inputStep;
    const zero = f32x4.splat(0);
    // prettier-ignore
    let low0 = zero, high0 = zero, low1 = zero, high1 = zero, low2 = zero, high2 = zero, low3 = zero, high3 = zero;
    let row = rows;
    do {
      const low = v128.load(row);
      const high = v128.load(row, 16);
      let sample = v128.load32_splat(input0);
      low0 = multiplyAdd(low0, low, sample);
      high0 = multiplyAdd(high0, high, sample);
      sample = v128.load32_splat(input1);
      low1 = multiplyAdd(low1, low, sample);
      high1 = multiplyAdd(high1, high, sample);
      sample = v128.load32_splat(input2);
      low2 = multiplyAdd(low2, low, sample);
      high2 = multiplyAdd(high2, high, sample);
      sample = v128.load32_splat(input3);
      low3 = multiplyAdd(low3, low, sample);
      high3 = multiplyAdd(high3, high, sample);
      input0 += frameBytes;
      input1 += frameBytes;
      input2 += frameBytes;
      input3 += frameBytes;
      row += 32;
    } while (row < rowsEnd);
    inline.always(storeGroup(output, midwayBytes, frameBytes, low0, high0));
    if (periods > 1) inline.always(storeGroup(output + outputStep, midwayBytes, frameBytes, low1, high1));
    if (periods > 2) inline.always(storeGroup(output + 2 * outputStep, midwayBytes, frameBytes, low2, high2));
    if (periods > 3) inline.always(storeGroup(output + 3 * outputStep, midwayBytes, frameBytes, low3, high3));
  }
}

/**
 * Writes the interleaved frames from `first` to `end`, counted from the start of a period, and up to 7 on either side.
 * `input` and `output` are where that period's first frames would be. With `midwayBytes`, every second lane lies
 * midway between two frames, and goes that far after the first of them.
 */
export function filterExact(
  bank: usize,
  taps: u32,
  period: u32,
  groupOutputs: u32,
  up: u32,
  down: u32,
  input: usize,
  output: usize,
  midwayBytes: usize,
  channels: u32,
  first: u32,
  end: u32,
): void {
  const frameBytes = channels * 4;
  const inputStep = (period / up) * down * frameBytes;
  const outputStep = period * frameBytes;
  for (let group: u32 = 0; group < period; group += groupOutputs, bank += taps * 32) {
    const frame = group + groupOutputs <= first ? group + period : group;
    if (frame >= end) continue;
    const periods = (end - frame - 1) / period + 1;
    const from = input + <u32>((<u64>frame * down) / up) * frameBytes;
    const to = output + frame * frameBytes;
    for (let at: usize = 0; at < frameBytes; at += 4) {
      filterGroup(bank, bank + taps * 32, from + at, inputStep, to + at, outputStep, midwayBytes, frameBytes, periods);
    }
  }
}

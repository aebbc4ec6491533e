// The lanes of two vectors are a group of eight outputs, so nothing is summed across lanes. Four such groups, from other
// periods or channels, share each load of coefficients, which leaves the loop bound by arithmetic and not by loads.
import { multiplyAdd } from '../shared/simd';

/** A task is the address of a group's first input and that of its first output. */
const TASK_BYTES: usize = 8;

function storeFrames(output: usize, frameBytes: usize, values: v128): void {
  if (frameBytes == 4) return v128.store(output, values);
  v128.store32_lane(output, values, 0);
  v128.store32_lane(output + frameBytes, values, 1);
  v128.store32_lane(output + frameBytes * 2, values, 2);
  v128.store32_lane(output + frameBytes * 3, values, 3);
}

function storeGroup(output: usize, highBytes: usize, frameBytes: usize, low: v128, high: v128): void {
  inline.always(storeFrames(output, frameBytes, low));
  inline.always(storeFrames(output + highBytes, frameBytes, high));
}

function filterFourGroups(row: usize, rowEnd: usize, tasks: usize, highBytes: usize, frameBytes: usize): void {
  let input0 = load<usize>(tasks);
  let input1 = load<usize>(tasks, TASK_BYTES);
  let input2 = load<usize>(tasks, TASK_BYTES * 2);
  let input3 = load<usize>(tasks, TASK_BYTES * 3);
  const zero = f32x4.splat(0);
  // prettier-ignore
  let low0 = zero, high0 = zero, low1 = zero, high1 = zero, low2 = zero, high2 = zero, low3 = zero, high3 = zero;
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
  } while (row < rowEnd);
  inline.always(storeGroup(load<usize>(tasks, 4), highBytes, frameBytes, low0, high0));
  inline.always(storeGroup(load<usize>(tasks, TASK_BYTES + 4), highBytes, frameBytes, low1, high1));
  inline.always(storeGroup(load<usize>(tasks, TASK_BYTES * 2 + 4), highBytes, frameBytes, low2, high2));
  inline.always(storeGroup(load<usize>(tasks, TASK_BYTES * 3 + 4), highBytes, frameBytes, low3, high3));
}

/**
 * Writes the interleaved frames from `first` to `end`, counted from the start of a period, and up to 7 on either side.
 * `input` and `output` are where that period's first frames would be. A group's second vector goes
 * `highBytes` after its first. `tasks` is room for four tasks.
 */
export function filterExact(
  bank: usize,
  taps: u32,
  period: u32,
  groupOutputs: u32,
  up: u32,
  down: u32,
  tasks: usize,
  input: usize,
  output: usize,
  highBytes: usize,
  channels: u32,
  first: u32,
  end: u32,
): void {
  const frameBytes = channels * 4;
  const rowBytes = taps * 32;
  const periodInputs = (period / up) * down;
  for (let group: u32 = 0; group < min(period, end); group += groupOutputs, bank += rowBytes) {
    let inputFrame = <u32>((<u64>group * down) / up);
    let pending: usize = 0;
    for (let frame = group; frame < end; frame += period, inputFrame += periodInputs) {
      if (frame + groupOutputs <= first) continue;
      for (let channel: u32 = 0; channel < channels; channel++) {
        store<usize>(tasks + pending * TASK_BYTES, input + inputFrame * frameBytes + channel * 4);
        store<usize>(tasks + pending * TASK_BYTES, output + frame * frameBytes + channel * 4, 4);
        pending = (pending + 1) & 3;
        if (pending == 0) filterFourGroups(bank, bank + rowBytes, tasks, highBytes, frameBytes);
      }
    }
    if (pending == 0) continue;
    for (; pending < 4; pending++) store<u64>(tasks + pending * TASK_BYTES, load<u64>(tasks));
    filterFourGroups(bank, bank + rowBytes, tasks, highBytes, frameBytes);
  }
}

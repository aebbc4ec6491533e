import { add, sumLanes } from '../shared/simd';

/** The sum of `count` floats, in no fixed order. It is finite only if all of them are. */
export function sumOf(values: usize, count: usize): f32 {
  const end = values + count * 4;
  let low = f32x4.splat(0);
  let high = low;
  for (; values + 32 <= end; values += 32) {
    low = add(low, v128.load(values));
    high = add(high, v128.load(values, 16));
  }
  let sum = sumLanes(add(low, high));
  for (; values < end; values += 4) sum += load<f32>(values);
  return sum;
}

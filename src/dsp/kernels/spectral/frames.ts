import { add, mul, multiplyAdd, sub } from '../shared/simd';

/** Subtracts each frame's mean from its `count` values. */
export function removeMean(values: usize, count: usize): void {
  const end = values + count * 16;
  let sum = f32x4.splat(0);
  for (let at = values; at < end; at += 16) sum = add(sum, v128.load(at));
  const mean = f32x4.div(sum, f32x4.splat(<f32>count));
  for (let at = values; at < end; at += 16) v128.store(at, sub(v128.load(at), mean));
}

/**
 * `(x[i] - factor × x[i - 1]) × window[i]` in place, with the first value as its own predecessor, then zeros up to
 * `size`. The sum of the squares of `x` goes to `energy`.
 */
export function emphasise(values: usize, count: usize, factor: f32, window: usize, size: usize, energy: usize): void {
  let previous = v128.load(values);
  let squares = f32x4.splat(0);
  for (let i: usize = 0; i < count; i++) {
    const value = v128.load(values + i * 16);
    squares = multiplyAdd(squares, value, value);
    const emphasised = sub(value, mul(previous, f32x4.splat(factor)));
    v128.store(values + i * 16, mul(emphasised, v128.load32_splat(window + i * 4)));
    previous = value;
  }
  for (let i = count; i < size; i++) v128.store(values + i * 16, f32x4.splat(0));
  v128.store(energy, squares);
}

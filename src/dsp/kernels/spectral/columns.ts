// Columns of adjoining rows of `width` scalars, each first raised to `least`. Tables have a value for each column, and
// like the rows may be read or written up to 3 values past their end.
import { add, mul, multiplyAdd, sub } from '../shared/simd';

/** The sums of each column's distances from its `origins`, and of their squares. */
export function sumColumns(
  rows: usize,
  count: usize,
  width: usize,
  least: f32,
  origins: usize,
  sums: usize,
  squares: usize,
): void {
  for (let column: usize = 0; column < width * 4; column += 16) {
    const origin = v128.load(origins + column);
    let sum = f32x4.splat(0);
    let sumOfSquares = sum;
    for (let at = rows + column, row: usize = 0; row < count; row++, at += width * 4) {
      const distance = sub(f32x4.pmax(v128.load(at), f32x4.splat(least)), origin);
      sum = add(sum, distance);
      sumOfSquares = multiplyAdd(sumOfSquares, distance, distance);
    }
    v128.store(sums + column, sum);
    v128.store(squares + column, sumOfSquares);
  }
}

/** `(x - mean) × gain` into `output`, where each row overwrites what spilt from the one before. */
export function scaleColumns(
  rows: usize,
  count: usize,
  width: usize,
  least: f32,
  means: usize,
  gains: usize,
  output: usize,
): void {
  for (let row: usize = 0; row < count * width * 4; row += width * 4) {
    for (let column: usize = 0; column < width * 4; column += 16) {
      const value = f32x4.pmax(v128.load(rows + row + column), f32x4.splat(least));
      v128.store(output + row + column, mul(sub(value, v128.load(means + column)), v128.load(gains + column)));
    }
  }
}

// Between four rows, `step` bytes apart, and the four lanes. Each loop may run up to 3 values past `count`.
import { mul, storeTransposed, transpose } from '../shared/simd';

/** Rows to lanes. */
export function gather(rows: usize, step: usize, lanes: usize, count: usize): void {
  for (let at: usize = 0; at < count * 4; at += 16) {
    inline.always(transpose(rows + at, step, lanes + at * 4, 16));
  }
}

/** Rows to lanes, times a window, then zeros up to `size`. */
export function gatherWindowed(rows: usize, step: usize, lanes: usize, count: usize, window: usize, size: usize): void {
  for (let at: usize = 0; at < count * 4; at += 16) {
    const gain = v128.load(window + at);
    const a = mul(v128.load(rows + at), gain),
      b = mul(v128.load(rows + at + step), gain);
    const c = mul(v128.load(rows + at + step * 2), gain),
      d = mul(v128.load(rows + at + step * 3), gain);
    inline.always(storeTransposed(lanes + at * 4, 16, a, b, c, d));
  }
  for (let i = count; i < size; i++) v128.store(lanes + i * 16, f32x4.splat(0));
}

/** Lanes to adjoining rows. It goes backwards, so that what spills over a row's end is overwritten. */
export function scatter(lanes: usize, rows: usize, count: usize): void {
  for (let at = ((count + 3) >> 2) * 16; at > 0;) {
    at -= 16;
    inline.always(transpose(lanes + at * 4, 16, rows + at, count * 4));
  }
}

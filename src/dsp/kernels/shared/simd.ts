/** The sum of the four lanes, always added in the same order. */
export function sumLanes(vector: v128): f32 {
  const pairs = f32x4.add(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** `sum + a × b`, rounded twice, so that every processor gives the same bits. */
export function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Lane-wise `a + b`. */
export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

/** Lane-wise `a - b`. */
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

/** Lane-wise `a × b`. */
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** The lanes in the opposite order. */
export function reverse(vector: v128): v128 {
  return v128.shuffle<f32>(vector, vector, 3, 2, 1, 0);
}

/** Copies bytes back to front, so that the first lies just below `end`. It may copy 15 more. */
export function reverseBytes(from: usize, length: usize, end: usize): void {
  for (let at: usize = 0; at < length; at += 16) {
    const bytes = v128.load(from + at);
    v128.store(end - 16 - at, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
  }
}

/** Stores the four vectors' first lanes at `at`, their second lanes `step` bytes on, and so forth. */
export function storeTransposed(at: usize, step: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowAB = v128.shuffle<f32>(a, b, 0, 4, 1, 5),
    highAB = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const lowCD = v128.shuffle<f32>(c, d, 0, 4, 1, 5),
    highCD = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(at, v128.shuffle<f64>(lowAB, lowCD, 0, 2));
  v128.store(at + step, v128.shuffle<f64>(lowAB, lowCD, 1, 3));
  v128.store(at + step * 2, v128.shuffle<f64>(highAB, highCD, 0, 2));
  v128.store(at + step * 3, v128.shuffle<f64>(highAB, highCD, 1, 3));
}

/** Transposes four vectors that lie `fromStep` bytes apart into four that lie `toStep` apart. */
export function transpose(from: usize, fromStep: usize, to: usize, toStep: usize): void {
  const a = v128.load(from),
    b = v128.load(from + fromStep);
  inline.always(storeTransposed(to, toStep, a, b, v128.load(from + fromStep * 2), v128.load(from + fromStep * 3)));
}

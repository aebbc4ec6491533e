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

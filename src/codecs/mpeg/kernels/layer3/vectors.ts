import { add } from '../../../../dsp/kernels/shared/simd';

/** A float from a table, in every lane. V8 loads one faster than it builds a vector constant. */
export function splatAt(address: usize): v128 {
  return v128.load32_splat(address);
}

export function reversed(vector: v128): v128 {
  return v128.shuffle<f32>(vector, vector, 3, 2, 1, 0);
}

/** Transposes four vectors that lie `inputStep` bytes apart into four adjacent ones. */
export function transpose(input: usize, inputStep: usize, output: usize): void {
  const a = v128.load(input);
  const b = v128.load(input + inputStep);
  const c = v128.load(input + inputStep * 2);
  const d = v128.load(input + inputStep * 3);
  const lowAB = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const lowCD = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highAB = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const highCD = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(output, v128.shuffle<f64>(lowAB, lowCD, 0, 2));
  v128.store(output, v128.shuffle<f64>(lowAB, lowCD, 1, 3), 16);
  v128.store(output, v128.shuffle<f64>(highAB, highCD, 0, 2), 32);
  v128.store(output, v128.shuffle<f64>(highAB, highCD, 1, 3), 48);
}

/** Adds `bytes` of floats, rounded up to whole vectors, to those at `sums`. */
export function accumulate(sums: usize, terms: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(sums + at, add(v128.load(sums + at), v128.load(terms + at)));
}

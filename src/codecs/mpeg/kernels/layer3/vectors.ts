import { add } from '../../../../dsp/kernels/shared/simd';

/** A float from a table, in every lane. V8 loads one faster than it builds a vector constant. */
export function splatAt(address: usize): v128 {
  return v128.load32_splat(address);
}

/** Adds `bytes` of floats, rounded up to whole vectors, to those at `sums`. */
export function accumulate(sums: usize, terms: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(sums + at, add(v128.load(sums + at), v128.load(terms + at)));
}

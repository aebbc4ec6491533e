// Alias reduction (2.4.3.4.10.1). Eight butterflies at each border between long subbands rotate the lines that mirror
// each other there, by the angles whose tangents are in Table B.9.
import { add, mul, reverse, sub } from '../../../../dsp/kernels/shared/simd';
import { SUBBAND_LINES } from './state';

/** How many lines on either side of a border take part. */
export const ALIAS_LINES = 8;

const TANGENTS = memory.data<f64>([-0.6, -0.535, -0.33, -0.185, -0.095, -0.041, -0.0142, -0.0037]);
const COSINES = memory.data(ALIAS_LINES * 4, 16);
const SINES = memory.data(ALIAS_LINES * 4, 16);

for (let index = 0; index < ALIAS_LINES; index++) {
  const tangent = load<f64>(TANGENTS + index * 8);
  const cosine = 1 / Math.sqrt(1 + tangent * tangent);
  store<f32>(COSINES + index * 4, <f32>cosine);
  store<f32>(SINES + index * 4, <f32>(tangent * cosine));
}

function rotate(lower: usize, upper: usize, cosines: v128, sines: v128): void {
  const below = reverse(v128.load(lower));
  const above = v128.load(upper);
  v128.store(lower, reverse(sub(mul(below, cosines), mul(above, sines))));
  v128.store(upper, add(mul(above, cosines), mul(below, sines)));
}

/** Treats the lowest `borders` borders of a spectrum. */
export function reduceAliasing(spectrum: usize, borders: i32): void {
  const nearCosines = v128.load(COSINES);
  const nearSines = v128.load(SINES);
  const farCosines = v128.load(COSINES, 16);
  const farSines = v128.load(SINES, 16);
  for (let border = spectrum; borders > 0; borders--) {
    border += SUBBAND_LINES * 4;
    inline.always(rotate(border - 16, border, nearCosines, nearSines));
    inline.always(rotate(border - 32, border + 16, farCosines, farSines));
  }
}

// Polyphase filtering. Each output is summed in one fixed order, so block boundaries never change a bit.
export { filterExact } from './resample/exact';
export { filterHalfBand } from './resample/half-band';
export { deinterleave, filterInterpolated } from './resample/interpolated';
export { sumOf } from './resample/sum';

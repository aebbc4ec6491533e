// Spectral analysis of four frames at a time, one in each lane, so that no butterfly needs a shuffle.
// A real value is one vector (16 bytes); a complex value is its real vector and then its imaginary vector (32 bytes).
export { oddPass, radix2Pass, radix4Pass, radix5Pass } from './spectral/butterflies';
export { scaleColumns, sumColumns } from './spectral/columns';
export { magnitudes, multiplyComplex, setMagnitudes, toComplex, toHartley, untangle } from './spectral/complex';
export { emphasise, removeMean } from './spectral/frames';
export { gather, gatherWindowed, scatter } from './spectral/lanes';
export { logarithm, maximum, weighBands } from './spectral/scales';

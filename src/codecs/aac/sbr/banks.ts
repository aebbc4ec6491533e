// The tables of the QMF banks and of the noise. kernels/sbr/ says how they are used.
import { dctTables, phasors } from '../dct.js';
import { store, stored, tabulate } from '../kernel.js';
import { QMF_PROTOTYPE } from '../tables/qmf-prototype.js';
import { SBR_NOISE } from '../tables/sbr-noise.js';
import { CORE_BANDS, QMF_BANDS } from './bands.js';

/** The floats in half a row of the kernel's QMF samples. */
export const COLUMNS = 96;
const TAPS = 10 * QMF_BANDS;
const NOISE_TABLE_LENGTH = 512 + 64;

/** The standard's c[n]. */
const windowAt = (n: number): number => QMF_PROTOTYPE[Math.min(n, TAPS - n)] * (n & 128 ? -1 : 1);

export function analysisBank(): number {
  return stored('analysis', () => [
    dctTables(CORE_BANDS, 4),
    store(tabulate(TAPS / 2, (n) => windowAt(TAPS - 2 - 2 * n))),
    store(phasors(CORE_BANDS, (band) => (-0.75 * Math.PI * (band + 0.5)) / CORE_BANDS, 2)),
  ]);
}

/** The bank of 64 bands, or the down-sampled one of 32, which gives every other sample of it. */
export function synthesisBank(bands: number): number {
  const step = QMF_BANDS / bands;
  return stored(`synthesis ${bands}`, () => [
    dctTables(bands, 4),
    store(tabulate(TAPS / step, (n) => windowAt(step * n))),
    store(phasors(bands, (band) => (-Math.PI * (band + 0.5) * (step - 1)) / (2 * QMF_BANDS), 1 / QMF_BANDS)),
  ]);
}

export function noiseTable(): number {
  const valueAt = (index: number): number =>
    SBR_NOISE[2 * ((index % NOISE_TABLE_LENGTH) & 511) + Math.floor(index / NOISE_TABLE_LENGTH)];
  return stored('noise', () => tabulate(2 * NOISE_TABLE_LENGTH, valueAt));
}

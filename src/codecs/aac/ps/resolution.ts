// The two sets of sub-bands and stereo bands (ISO/IEC 14496-3, 8.6.4.3 to 8.6.4.6). kernels/ps/resolution.ts describes
// the tables that are made of them.
import { store, stored } from '../kernel.js';
import { QMF_BANDS } from '../sbr/bands.js';
import { COLUMNS } from '../sbr/banks.js';
import { type Resolution, RESOLUTIONS, type Split } from '../tables/ps-bands.js';

/** The length of the kernel's arrays of stereo bands. */
export const STEREO_BANDS = 36;
/** The fractional delays of the whole all-pass filter and of its three links, in slots. */
const FRACTIONAL_DELAYS = [0.39, 0.43, 0.75, 0.347];
const DECAY_SLOPE = 0.05;
const HALF_TAPS = 7;

/** Four columns' taps: G[q][n] = g[n] exp(2πi (q + ½)(6 - n) / Q), oldest first. A split in two has cos(πq (6 - n)). */
function groupTaps({ prototype, filters, subBands }: Split, first: number): number[] {
  const taps = Array<number>(8 * HALF_TAPS).fill(0);
  subBands.slice(first, first + 4).forEach((merged, lane) => {
    for (const q of merged) {
      for (let n = 0; n < HALF_TAPS; n++) {
        const angle = (2 * Math.PI * (filters === 2 ? q : q + 0.5) * (6 - n)) / filters;
        taps[8 * n + lane] += prototype[n] * Math.cos(angle);
        if (filters > 2) taps[8 * n + 4 + lane] += prototype[n] * Math.sin(angle);
      }
    }
  });
  return taps;
}

function makeTables({ splits, upperEdges, firstUpperBand }: Resolution): number[] {
  const stereoBands = Array<number>(COLUMNS).fill(STEREO_BANDS - 1);
  const directions = new Float32Array(COLUMNS).fill(1);
  const allPass = new Float32Array(10 * COLUMNS);
  const setColumn = (column: number, stereoBand: number, centre: number, decay: number): void => {
    stereoBands[column] = stereoBand;
    FRACTIONAL_DELAYS.forEach((delay, row) => {
      allPass[2 * row * COLUMNS + column] = Math.cos(Math.PI * delay * centre);
      allPass[(2 * row + 1) * COLUMNS + column] = -Math.sin(Math.PI * delay * centre);
    });
    allPass[8 * COLUMNS + column] = decay;
  };
  for (let band = splits.length; band < QMF_BANDS; band++) {
    const stereoBand = firstUpperBand + upperEdges.findLastIndex((edge) => edge <= band);
    setColumn(band, stereoBand, band + 0.5, Math.max(0, 1 - DECAY_SLOPE * (band - splits.length)));
  }

  const [sources, taps]: number[][] = [[], []];
  splits.forEach((split, source) => {
    const first = QMF_BANDS + 4 * sources.length;
    split.centres.forEach((centre, index) => setColumn(first + index, split.stereoBands[index], centre, 1));
    for (const index of split.negative ?? []) directions[first + index] = -1;
    for (let index = 0; index < split.subBands.length; index += 4) {
      sources.push(source);
      taps.push(...groupTaps(split, index));
    }
  });
  const tables = [sources, Float32Array.from(taps), stereoBands, directions, allPass];
  return [splits.length, sources.length, ...tables.map(store)];
}

/** The address of the kernel's `Resolution`. */
export const resolutionTables = (bands: 20 | 34): number =>
  stored(`stereo ${bands}`, () => makeTables(RESOLUTIONS[bands]));

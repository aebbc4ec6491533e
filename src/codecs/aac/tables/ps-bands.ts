// The bands of parametric stereo (ISO/IEC 14496-3, 8.6.4.3 to 8.6.4.6).

/** How one QMF band is split. */
export interface Split {
  /** The first seven taps of the symmetric low-pass filter. */
  prototype: number[];
  /** How many filters are modulated from it. */
  filters: number;
  /** The filters whose sum each sub-band is. */
  subBands: number[][];
  /** Each sub-band's centre, in QMF bands. */
  centres: number[];
  stereoBands: number[];
  /** The sub-bands that hold negative frequencies. */
  negative?: number[];
}

export interface Resolution {
  /** Of the lowest QMF bands. */
  splits: Split[];
  /** The QMF bands above those make up the stereo bands from this one on, */
  firstUpperBand: number;
  /** which start at these. */
  upperEdges: number[];
}

// prettier-ignore
const [HALVES, EIGHTHS, FINE_QUARTERS, FINE_EIGHTHS, FINE_TWELFTHS] = [
  [0, 0.01899487526049, 0, -0.07293139167538, 0, 0.30596630545168, 0.5],
  [0.00746082949812, 0.02270420949825, 0.04546865930473, 0.07266113929591, 0.09885108575264, 0.11793710567217, 1 / 8],
  [-0.05908211155639, -0.04871498374946, 0, 0.07778723915851, 0.16486303567403, 0.23279856662996, 1 / 4],
  [0.01565675600122, 0.03752716391991, 0.05417891378782, 0.08417044116767, 0.10307344158036, 0.12222452249753, 1 / 8],
  [0.04081179924692, 0.03812810994926, 0.05144908135699, 0.06399831151592, 0.07428313801106, 0.08100347892914, 1 / 12],
];

/** A split with a sub-band for each filter. Its centres are in 24ths of a band. */
function plain(prototype: number[], centres: number[], stereoBands: number[], negative?: number[]): Split {
  const subBands = centres.map((_, filter) => [filter]);
  return { prototype, filters: centres.length, subBands, centres: centres.map((n) => n / 24), stereoBands, negative };
}

export const RESOLUTIONS: Record<20 | 34, Resolution> = {
  20: {
    splits: [
      {
        ...plain(EIGHTHS, [-9, -3, 3, 9, 15, 21], [1, 0, 0, 1, 2, 3], [0, 1]),
        filters: 8,
        subBands: [[6], [7], [0], [1], [2, 5], [3, 4]],
      },
      plain(HALVES, [42, 30], [5, 4]),
      plain(HALVES, [54, 66], [6, 7]),
    ],
    firstUpperBand: 8,
    upperEdges: [3, 4, 5, 6, 7, 8, 9, 11, 14, 18, 23, 35],
  },
  34: {
    splits: [
      plain(
        FINE_TWELFTHS,
        [2, 6, 10, 14, 18, 22, 26, 30, 34, -10, -6, -2],
        [0, 1, 2, 3, 4, 5, 6, 6, 7, 2, 1, 0],
        [9, 10, 11],
      ),
      plain(FINE_EIGHTHS, [51, 57, 15, 21, 27, 33, 39, 45], [10, 10, 4, 5, 6, 7, 8, 9]),
      plain(FINE_QUARTERS, [54, 66, 78, 42], [10, 11, 12, 9]),
      plain(FINE_QUARTERS, [102, 66, 78, 90], [14, 11, 12, 13]),
      plain(FINE_QUARTERS, [102, 114, 126, 90], [14, 15, 16, 13]),
    ],
    firstUpperBand: 16,
    upperEdges: [5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 21, 24, 27, 30, 33, 37, 41],
  },
};

/** From one number of bands to another: for each new band, the old ones whose mean it is. */
// prettier-ignore
export const BAND_MAPS: Record<20 | 34, Partial<Record<number, number[][]>>> = {
  20: {
    10: Array.from({ length: 20 }, (_, band) => [band >> 1]),
    34: [
      [0, 0, 1], [1, 2, 2], [3, 3, 4], [4, 5, 5], [6, 7], [8, 9], [10], [11], [12, 13], [14, 15], [16], [17], [18], [19],
      [20, 21], [22, 23], [24, 25], [26, 27], [28, 29, 30, 31], [32, 33],
    ],
  },
  34: {
    10: [0, 0, 0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4, 4, 4, 5, 5, 6, 6, 7, 7, 7, 7, 8, 8, 8, 8, 9, 9, 9, 9, 9, 9].map((band) => [band]),
    20: [
      [0], [0, 1], [1], [2], [2, 3], [3], [4], [4], [5], [5], [6], [7], [8], [8], [9], [9], [10], [11], [12], [13], [14],
      [14], [15], [15], [16], [16], [17], [17], [18], [18], [18], [18], [19], [19],
    ],
  },
};

/** The intensity differences in dB, for indices from 0 up. */
export const COARSE_DECIBELS = [0, 2, 4, 7, 10, 14, 18, 25];
export const FINE_DECIBELS = [0, 2, 4, 6, 8, 10, 13, 16, 19, 22, 25, 30, 35, 40, 45, 50];
export const COHERENCES = [1, 0.937, 0.84118, 0.60092, 0.36764, 0, -0.589, -1];

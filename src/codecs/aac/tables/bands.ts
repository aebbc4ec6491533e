// The edges of the scalefactor bands (ISO/IEC 14496-3, 4.5.4), named by sample rate in kHz. Frames of 960 samples have
// the same, cut off at 960 and 120.
const LONG_96 = [
  0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 64, 72, 80, 88, 96, 108, 120, 132, 144, 156, 172, 188, 212,
  240, 276, 320, 384, 448, 512, 576, 640, 704, 768, 832, 896, 960, 1024,
];
const SHORT_96 = [0, 4, 8, 12, 16, 20, 24, 32, 40, 48, 64, 92, 128];
const LONG_64 = [
  0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 64, 72, 80, 88, 100, 112, 124, 140, 156, 172, 192, 216, 240,
  268, 304, 344, 384, 424, 464, 504, 544, 584, 624, 664, 704, 744, 784, 824, 864, 904, 944, 984, 1024,
];
const LONG_48 = [
  0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 48, 56, 64, 72, 80, 88, 96, 108, 120, 132, 144, 160, 176, 196, 216, 240, 264,
  292, 320, 352, 384, 416, 448, 480, 512, 544, 576, 608, 640, 672, 704, 736, 768, 800, 832, 864, 896, 928, 1024,
];
const SHORT_48 = [0, 4, 8, 12, 16, 20, 28, 36, 44, 56, 68, 80, 96, 112, 128];
const LONG_32 = [
  0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 48, 56, 64, 72, 80, 88, 96, 108, 120, 132, 144, 160, 176, 196, 216, 240, 264,
  292, 320, 352, 384, 416, 448, 480, 512, 544, 576, 608, 640, 672, 704, 736, 768, 800, 832, 864, 896, 928, 960, 992,
  1024,
];
const LONG_24 = [
  0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 52, 60, 68, 76, 84, 92, 100, 108, 116, 124, 136, 148, 160, 172, 188, 204,
  220, 240, 260, 284, 308, 336, 364, 396, 432, 468, 508, 552, 600, 652, 704, 768, 832, 896, 960, 1024,
];
const SHORT_24 = [0, 4, 8, 12, 16, 20, 24, 28, 36, 44, 52, 64, 76, 92, 108, 128];
const LONG_16 = [
  0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 100, 112, 124, 136, 148, 160, 172, 184, 196, 212, 228, 244, 260, 280,
  300, 320, 344, 368, 396, 424, 456, 492, 532, 572, 616, 664, 716, 772, 832, 896, 960, 1024,
];
const SHORT_16 = [0, 4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 60, 72, 88, 108, 128];
const LONG_8 = [
  0, 12, 24, 36, 48, 60, 72, 84, 96, 108, 120, 132, 144, 156, 172, 188, 204, 220, 236, 252, 268, 288, 308, 328, 348,
  372, 396, 420, 448, 476, 508, 544, 580, 620, 664, 712, 764, 820, 880, 944, 1024,
];
const SHORT_8 = [0, 4, 8, 12, 16, 20, 24, 28, 36, 44, 52, 60, 72, 88, 108, 128];

/** What depends on the sample rate. */
export interface RateTables {
  /** The lowest rate that uses them (table 4.82). */
  lowestRate: number;
  longEdges: number[];
  shortEdges: number[];
  /** How many bands temporal noise shaping reaches, in long and in short windows. */
  tnsBands: [number, number];
  /** How many bands the Main profile predicts. */
  predictedBands: number;
}

export const RATE_TABLES: RateTables[] = [
  { lowestRate: 75132, longEdges: LONG_96, shortEdges: SHORT_96, tnsBands: [31, 9], predictedBands: 33 },
  { lowestRate: 55426, longEdges: LONG_64, shortEdges: SHORT_96, tnsBands: [34, 10], predictedBands: 38 },
  { lowestRate: 46009, longEdges: LONG_48, shortEdges: SHORT_48, tnsBands: [40, 14], predictedBands: 40 },
  { lowestRate: 37566, longEdges: LONG_48, shortEdges: SHORT_48, tnsBands: [42, 14], predictedBands: 40 },
  { lowestRate: 27713, longEdges: LONG_32, shortEdges: SHORT_48, tnsBands: [51, 14], predictedBands: 40 },
  { lowestRate: 18783, longEdges: LONG_24, shortEdges: SHORT_24, tnsBands: [46, 14], predictedBands: 41 },
  { lowestRate: 9391, longEdges: LONG_16, shortEdges: SHORT_16, tnsBands: [42, 14], predictedBands: 37 },
  { lowestRate: 0, longEdges: LONG_8, shortEdges: SHORT_8, tnsBands: [39, 14], predictedBands: 34 },
];

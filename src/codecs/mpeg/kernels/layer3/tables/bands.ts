// Scalefactor bands: Table B.8 of ISO/IEC 11172-3, Table B.2 of ISO/IEC 13818-3, and Fraunhofer's MPEG-2.5 extension.

/** The lines in each of the 22 bands of a long block. */
export const LONG_WIDTHS = memory.data<u8>([
  // 44.1 kHz
  4, 4, 4, 4, 4, 4, 6, 6, 8, 8, 10, 12, 16, 20, 24, 28, 34, 42, 50, 54, 76, 158,
  // 48 kHz
  4, 4, 4, 4, 4, 4, 6, 6, 6, 8, 10, 12, 16, 18, 22, 28, 34, 40, 46, 54, 54, 192,
  // 32 kHz
  4, 4, 4, 4, 4, 4, 6, 6, 8, 10, 12, 16, 20, 24, 30, 38, 46, 56, 68, 84, 102, 26,
  // 22.05 kHz
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  // 24 kHz
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 18, 22, 26, 32, 38, 46, 54, 62, 70, 76, 36,
  // 16 kHz
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  // 11.025 kHz
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  // 12 kHz
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  // 8 kHz
  12, 12, 12, 12, 12, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 76, 90, 2, 2, 2, 2, 2,
]);

/** The lines in each of the 13 bands of a short window. */
export const SHORT_WIDTHS = memory.data<u8>([
  // 44.1 kHz
  4, 4, 4, 4, 6, 8, 10, 12, 14, 18, 22, 30, 56,
  // 48 kHz
  4, 4, 4, 4, 6, 6, 10, 12, 14, 16, 20, 26, 66,
  // 32 kHz
  4, 4, 4, 4, 6, 8, 12, 16, 20, 26, 34, 42, 12,
  // 22.05 kHz
  4, 4, 4, 6, 6, 8, 10, 14, 18, 26, 32, 42, 18,
  // 24 kHz
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 32, 44, 12,
  // 16 kHz
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40, 18,
  // 11.025 kHz
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40, 18,
  // 12 kHz
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40, 18,
  // 8 kHz
  8, 8, 8, 12, 16, 20, 24, 28, 36, 2, 2, 2, 26,
]);

/** What `preflag` adds to the scalefactor of each long band (Table B.6). */
export const PREEMPHASIS = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 3, 2, 0]);

/** MPEG-1's `slen1` and `slen2` for each `scalefac_compress` (2.4.2.7). */
export const SCALEFACTOR_BITS = memory.data<u8>([
  0, 0, 0, 1, 0, 2, 0, 3, 3, 0, 1, 1, 1, 2, 1, 3, 2, 1, 2, 2, 2, 3, 3, 1, 3, 2, 3, 3, 4, 2, 4, 3,
]);

/** How many scalefactors each of the four partitions has, in a long, a short and a mixed block (13818-3, 2.4.3.2). */
export const PARTITION_SIZES = memory.data<u8>([
  // MPEG-1
  6, 5, 5, 5, 9, 9, 9, 9, 8, 9, 9, 9,
  // MPEG-2, by the range that `scalefac_compress` lies in
  6, 5, 5, 5, 9, 9, 9, 9, 6, 9, 9, 9, 6, 5, 7, 3, 9, 9, 12, 6, 6, 9, 12, 6, 11, 10, 0, 0, 18, 18, 0, 0, 15, 18, 0, 0,
  // The same for the right channel of intensity stereo
  7, 7, 7, 0, 12, 12, 12, 0, 6, 15, 12, 0, 6, 6, 6, 3, 12, 9, 9, 6, 6, 12, 9, 6, 8, 8, 5, 0, 15, 12, 9, 0, 6, 18, 9, 0,
]);

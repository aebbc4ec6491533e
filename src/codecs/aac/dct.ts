import { store, stored, tabulate } from './kernel.js';

/** exp(i × angle) for `count` indices, as the kernel keeps complex values: four real parts, then four imaginary ones. */
export function phasors(count: number, angleAt: (index: number) => number, magnitude = 1): Float32Array {
  const table = new Float32Array(2 * count);
  for (let index = 0; index < count; index++) {
    const at = 2 * index - (index & 3);
    const angle = angleAt(index);
    table[at] = magnitude * Math.cos(angle);
    table[at + 4] = magnitude * Math.sin(angle);
  }
  return table;
}

/** The kernel's `Dct` of this size, for `dctOfOne` or for `dctOfFour`. */
export function dctTables(size: number, rows: 1 | 4): number {
  return stored(`dct ${size} ${rows}`, () => {
    const half = size / 2;
    const laneSize = rows === 1 ? half / 4 : half;
    // Four bins of lane 1, the same of lanes 2 and 3, then the next four bins.
    const turnAt = (index: number): number =>
      (-2 * Math.PI * (1 + ((index >> 2) % 3)) * (4 * Math.floor(index / 12) + (index & 3))) / half;
    return [
      size,
      store(phasors(half, (n) => (-Math.PI * (n + 1 / 8)) / size)),
      store(
        tabulate(2 * laneSize, (index) => (index & 1 ? Math.sin : Math.cos)((-2 * Math.PI * (index >> 1)) / laneSize)),
      ),
      rows === 1 ? store(phasors(3 * laneSize, turnAt)) : 0,
    ];
  });
}

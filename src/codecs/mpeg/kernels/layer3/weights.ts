// The weights of the synthesis filter, for the full rate and for a half and a quarter of it.
import { PROTOTYPE } from './tables/window';

/** The 16 taps of a sample, each as a weight for the sample and one for its mirror. */
export const SAMPLE_WEIGHT_BYTES = 16 * 8;

const TABLE_BYTES = 17 * SAMPLE_WEIGHT_BYTES;
const TABLES = memory.data(3 * TABLE_BYTES, 8);
/** sin(π·k/4). */
const SINES = memory.data<f64>([0, Math.SQRT1_2, 1, Math.SQRT1_2, 0, -Math.SQRT1_2, -1, -Math.SQRT1_2]);

/** A bit for each size whose table has been made. */
let madeSizes = 0;

function prototype(index: i32): f64 {
  return <f64>load<i32>(PROTOTYPE + min(index, 512 - index) * 4) / 65536;
}

/**
 * The prototype at a multiple of `step`, after an ideal low-pass at π/`step`. The standard's rounding leaves a floor at
 * −110 dB, which gives a loud bass note images all over the band. Taking every `step`th tap alone would fold those down.
 */
function thinnedPrototype(index: i32, step: i32): f32 {
  let sum = prototype(index) / step;
  for (let other = 1, angleStep = 4 / step; step > 1 && other < 512; other++) {
    const distance = index - other;
    const sine = load<f64>(SINES + ((distance * angleStep) & 7) * 8);
    if (sine != 0) sum += (inline.always(prototype(other)) * sine) / (Math.PI * distance);
  }
  return <f32>sum;
}

function makeTable(table: usize, step: i32): void {
  for (let j = 0; j <= 16; j += step) {
    for (let tap = 0; tap < 16; tap++, table += 8) {
      const isOdd = (tap & 1) != 0;
      const sign: f32 = tap & 2 ? -1 : 1;
      // C[32] is zero. Samples 0 and 16 are their own mirrors.
      const own = j == 16 && !isOdd ? <f32>0 : (isOdd ? -sign : sign) * thinnedPrototype(j + 32 * tap, step);
      store<f32>(table, own);
      store<f32>(table, j % 16 == 0 ? own : -sign * thinnedPrototype(32 - j + 32 * tap, step), 4);
    }
  }
}

/** The weights of samples 0 to `size`/2 of a time slot that has `size` samples: 32, 16 or 8. */
export function weightsFor(size: i32): usize {
  const table = TABLES + (size >> 4) * TABLE_BYTES;
  if ((madeSizes & size) == 0) makeTable(table, 32 / size);
  madeSizes |= size;
  return table;
}

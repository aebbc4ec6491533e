import { u16be, u32be, u64be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { checkLimit, type Limits } from '../../common/limits.js';
import type { BlockCoding } from '../pcm/block-coding.js';
import { pointBefore } from '../seek/scan.js';
import { entryCount, findBox } from './boxes.js';
import { Durations } from './durations.js';

/** Samples that lie one after another in the input. In MP4, a sample is a packet. */
export interface Chunk {
  offset: number;
  /** The number of its first sample. */
  position: number;
  count: number;
}

/** The number, from 1, of the sample description that applies from the sample `position` on. */
export interface DescriptionUse {
  position: number;
  number: number;
}

/** Notes that the samples from `position` on have the description `number`. */
export function useDescription(uses: DescriptionUse[], position: number, number: number): void {
  if (uses.at(-1)?.number !== number) uses.push({ position, number });
}

/** One track's samples in the movie box or in one fragment. It is a view of the boxes, never expanded. */
export interface SampleTable {
  count: number;
  /** The size that all samples have, or 0. */
  uniformSize: number;
  sizeOf(sample: number): number;
  chunkOf(sample: number): Chunk;
  durations: Durations;
  descriptions: DescriptionUse[];
  /** When its first sample is due, if it says so. */
  time?: number;
}

/** A chunk may hold a whole file, so the sizes of this many samples are added up only once. */
const GROUP_SAMPLES = 256;
const groupTotals = new WeakMap<SampleTable, number[]>();

function sumOfSizes({ sizeOf }: SampleTable, from: number, to: number): number {
  let sum = 0;
  for (let sample = from; sample < to; sample++) sum += sizeOf(sample);
  return sum;
}

function bytesBefore(table: SampleTable, sample: number): number {
  const totals = groupTotals.get(table) ?? [0];
  groupTotals.set(table, totals);
  const group = Math.floor(sample / GROUP_SAMPLES);
  for (let next = totals.length; next <= group; next++) {
    totals.push(totals[next - 1] + sumOfSizes(table, (next - 1) * GROUP_SAMPLES, next * GROUP_SAMPLES));
  }
  return totals[group] + sumOfSizes(table, group * GROUP_SAMPLES, sample);
}

/** Where a sample starts in the input. */
export function offsetOf(table: SampleTable, sample: number): number {
  const { offset, position } = table.chunkOf(sample);
  if (table.uniformSize > 0) return offset + (sample - position) * table.uniformSize;
  if (sample - position <= GROUP_SAMPLES) return offset + sumOfSizes(table, position, sample);
  return offset + bytesBefore(table, sample) - bytesBefore(table, position);
}

/** For audio in blocks, QuickTime counts decoded frames, and gives each a size of 1 or that of one channel. */
export function withBlockBytes(table: SampleTable, blockBytes = 0): SampleTable {
  const isTooSmall = table.uniformSize > 0 && table.uniformSize < blockBytes;
  return isTooSmall ? { ...table, uniformSize: blockBytes, sizeOf: () => blockBytes } : table;
}

interface Sizes extends Pick<SampleTable, 'count' | 'uniformSize' | 'sizeOf'> {
  /** How many of the samples that the boxes count make one of ours. Default 1. */
  unit?: number;
}

const SIZES_START = 12;

function parseSizes(stbl: Uint8Array, blocks?: BlockCoding): Sizes {
  const stsz = findBox(stbl, 'stsz');
  if (stsz && u32be(stsz, 4) > 0) {
    const uniformSize = u32be(stsz, 4);
    const unit = blocks && uniformSize < blocks.codec.blockBytes ? (blocks.blockSamples ?? 1) : 1;
    return { count: Math.floor(u32be(stsz, 8) / unit), unit, uniformSize, sizeOf: () => uniformSize };
  }
  const box = stsz ?? findBox(stbl, 'stz2');
  if (!box) return { count: 0, uniformSize: 0, sizeOf: () => 0 };
  const width = stsz ? 32 : box[7];
  const readers: Partial<Record<number, Sizes['sizeOf']>> = {
    4: (sample) => (box[SIZES_START + (sample >> 1)] >> (sample & 1 ? 0 : 4)) & 15,
    8: (sample) => box[SIZES_START + sample],
    16: (sample) => u16be(box, SIZES_START + 2 * sample),
    32: (sample) => u32be(box, SIZES_START + 4 * sample),
  };
  const sizeOf = readers[width];
  if (!sizeOf) throw corrupt(`The MP4 stz2 box has fields of ${width} bits`);
  return { count: entryCount(box, stsz ? 'stsz' : 'stz2', width / 8, 8), uniformSize: 0, sizeOf };
}

/** Consecutive chunks with the same number of samples. */
interface ChunkRun {
  position: number;
  firstChunk: number;
  perChunk: number;
}

/** The table in an `stbl` box. Its offsets count from `origin`. */
export function parseSampleTable(stbl: Uint8Array, origin: number, limits: Limits, blocks?: BlockCoding): SampleTable {
  const { unit = 1, ...sizes } = parseSizes(stbl, blocks);
  const [stco, co64, stsc, stts] = ['stco', 'co64', 'stsc', 'stts'].map((type) => findBox(stbl, type));
  const chunks = stco ? entryCount(stco, 'stco', 4) : co64 ? entryCount(co64, 'co64', 8) : 0;
  checkLimit(limits, 'indexEntries', chunks, 'The number of chunks');
  const chunkOffset = (chunk: number): number =>
    stco ? u32be(stco, 8 + 4 * chunk) : co64 ? u64be(co64, 8 + 8 * chunk) : 0;

  const runs: ChunkRun[] = [];
  const descriptions: DescriptionUse[] = [];
  let placed = 0;
  for (let left = stsc ? entryCount(stsc, 'stsc', 12) : 0, at = 8; stsc && left > 0; left--, at += 12) {
    const firstChunk = u32be(stsc, at) - 1;
    const stop = left > 1 ? Math.min(chunks, u32be(stsc, at + 12) - 1) : chunks;
    const perChunk = Math.floor(u32be(stsc, at + 4) / unit);
    if (firstChunk >= chunks) break;
    if (stop < firstChunk || (at === 8 && firstChunk !== 0)) throw corrupt('The MP4 stsc box is out of order');
    if (stop === firstChunk || perChunk === 0) continue;
    runs.push({ position: placed, firstChunk, perChunk });
    useDescription(descriptions, placed, u32be(stsc, at + 8));
    placed += (stop - firstChunk) * perChunk;
  }
  if (placed < sizes.count) throw corrupt(`The MP4 index lists ${sizes.count} packets, but places only ${placed}`);

  const durations = new Durations();
  for (let left = stts ? entryCount(stts, 'stts', 8) : 0, at = 8; stts && left > 0; left--, at += 8) {
    durations.add(u32be(stts, at + 4) * unit, Math.floor(u32be(stts, at) / unit));
  }
  return {
    ...sizes,
    durations,
    descriptions,
    chunkOf(sample) {
      const { position, firstChunk, perChunk } = runs[pointBefore(runs, sample)];
      const chunk = Math.floor((sample - position) / perChunk);
      return {
        offset: origin + chunkOffset(firstChunk + chunk),
        position: position + chunk * perChunk,
        count: perChunk,
      };
    },
  };
}

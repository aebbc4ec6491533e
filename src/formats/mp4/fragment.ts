import { u24be, u32be, u64be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { pointBefore } from '../seek/scan.js';
import { childrenOf, findBox, FULL_BOX_SIZE, versionedField } from './boxes.js';
import { Durations } from './durations.js';
import { type Chunk, type DescriptionUse, type SampleTable, useDescription } from './sample-table.js';

const TFHD_BASE_DATA_OFFSET = 0x1;
const TFHD_DESCRIPTION = 0x2;
const TFHD_DURATION = 0x8;
const TFHD_SIZE = 0x10;
const TFHD_BASE_IS_MOOF = 0x20000;
const TRUN_DATA_OFFSET = 0x1;
const TRUN_FIRST_FLAGS = 0x4;
const TRUN_DURATION = 0x100;
const TRUN_SIZE = 0x200;
/** Duration, size, flags and composition offset: four bytes a sample each. */
const TRUN_SAMPLE_FIELDS = [TRUN_DURATION, TRUN_SIZE, 0x400, 0x800];

/** What a track's fragments need not repeat. */
interface Defaults {
  description: number;
  duration: number;
  size: number;
}

/** By track ID. */
export type FragmentDefaults = Map<number, Defaults>;

/** From the content of an `mvex` box. */
export function parseFragmentDefaults(mvex: Uint8Array): FragmentDefaults {
  const defaults: FragmentDefaults = new Map();
  for (const [type, trex] of childrenOf(mvex)) {
    if (type !== 'trex') continue;
    defaults.set(u32be(trex, 4), { description: u32be(trex, 8), duration: u32be(trex, 12), size: u32be(trex, 16) });
  }
  return defaults;
}

/** The samples of a `trun` box. */
interface FragmentRun extends Chunk {
  /** The size that they all have, or 0. */
  uniformSize: number;
  sizeAt(index: number): number;
}

/** What a fragment is read against. */
export interface FragmentContext {
  trackId: number;
  defaults: FragmentDefaults;
  /** Where the file starts, for absolute offsets. */
  origin: number;
}

/** A `moof` box's number, and its samples of one track, if it has any. `start` is where the box stands. */
export function parseFragment(
  moof: Uint8Array,
  start: number,
  { trackId, defaults, origin }: FragmentContext,
): { sequence: number; table?: SampleTable } {
  const runs: FragmentRun[] = [];
  const durations = new Durations();
  const descriptions: DescriptionUse[] = [];
  let time: number | undefined;
  let count = 0;
  // Unless told otherwise, data follows that of the run before, even if that is another track's.
  let dataEnd = start;
  for (const [type, traf] of childrenOf(moof)) {
    if (type !== 'traf') continue;
    const { id, baseOffset, isBasedOnMoof, ...settings } = parseTrackHeader(findBox(traf, 'tfhd'), defaults);
    const base = baseOffset !== undefined ? origin + baseOffset : isBasedOnMoof ? start : dataEnd;
    const tfdt = findBox(traf, 'tfdt');
    if (id === trackId && tfdt && count === 0) time = versionedField(tfdt, FULL_BOX_SIZE);
    dataEnd = base;
    for (const [childType, trun] of childrenOf(traf)) {
      if (childType !== 'trun') continue;
      const offset = u24be(trun, 1) & TRUN_DATA_OFFSET ? base + (u32be(trun, 8) | 0) : dataEnd;
      const { bytes, ...samples } = parseRun(trun, settings, id === trackId ? durations : undefined);
      dataEnd = offset + bytes;
      if (id !== trackId || samples.count === 0) continue;
      if (offset < start || bytes === 0) throw corrupt('An MP4 fragment does not say where its audio is');
      runs.push({ ...samples, offset, position: count });
      useDescription(descriptions, count, settings.description);
      count += samples.count;
    }
  }

  const mfhd = findBox(moof, 'mfhd');
  if (!mfhd) throw corrupt('An MP4 fragment has no header');
  const sequence = u32be(mfhd, FULL_BOX_SIZE);
  if (count === 0) return { sequence };
  const chunkOf = (sample: number): FragmentRun => runs[pointBefore(runs, sample)];
  const sizeOf = (sample: number): number => {
    const run = chunkOf(sample);
    return run.sizeAt(sample - run.position);
  };
  const uniformSize = runs.every((run) => run.uniformSize === runs[0].uniformSize) ? runs[0].uniformSize : 0;
  return { sequence, table: { count, uniformSize, sizeOf, chunkOf, durations, descriptions, time } };
}

function parseTrackHeader(
  tfhd: Uint8Array | undefined,
  defaults: FragmentDefaults,
): Defaults & { id: number; baseOffset?: number; isBasedOnMoof: boolean } {
  const id = tfhd ? u32be(tfhd, FULL_BOX_SIZE) : 0;
  const track = defaults.get(id);
  if (!tfhd || !track) throw corrupt('An MP4 fragment belongs to no track');
  const flags = u24be(tfhd, 1);
  const hasBase = (flags & TFHD_BASE_DATA_OFFSET) !== 0;
  let at = hasBase ? 16 : 8;
  const field = (flag: number, otherwise: number): number => (flags & flag ? u32be(tfhd, (at += 4) - 4) : otherwise);
  return {
    id,
    baseOffset: hasBase ? u64be(tfhd, 8) : undefined,
    isBasedOnMoof: (flags & TFHD_BASE_IS_MOOF) !== 0,
    description: field(TFHD_DESCRIPTION, track.description),
    duration: field(TFHD_DURATION, track.duration),
    size: field(TFHD_SIZE, track.size),
  };
}

/** Adds the run's durations to `durations`. */
function parseRun(
  trun: Uint8Array,
  { duration, size }: Defaults,
  durations?: Durations,
): Pick<FragmentRun, 'count' | 'uniformSize' | 'sizeAt'> & { bytes: number } {
  const flags = u24be(trun, 1);
  const count = u32be(trun, FULL_BOX_SIZE);
  const first = 8 + (flags & TRUN_DATA_OFFSET ? 4 : 0) + (flags & TRUN_FIRST_FLAGS ? 4 : 0);
  const stride = 4 * TRUN_SAMPLE_FIELDS.filter((flag) => flags & flag).length;
  if (first + count * stride > trun.length)
    throw corrupt(`An MP4 fragment declares ${count} packets, more than it lists`);

  if (flags & TRUN_DURATION) for (let i = 0; i < count; i++) durations?.add(u32be(trun, first + i * stride), 1);
  else durations?.add(duration, count);
  if (!(flags & TRUN_SIZE)) return { count, uniformSize: size, sizeAt: () => size, bytes: count * size };
  const firstSize = first + (flags & TRUN_DURATION ? 4 : 0);
  const sizeAt = (index: number): number => u32be(trun, firstSize + index * stride);
  let bytes = 0;
  for (let i = 0; i < count; i++) bytes += sizeAt(i);
  return { count, uniformSize: 0, sizeAt, bytes };
}

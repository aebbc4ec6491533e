import { type Input, type Parser, PROBE_BYTES } from '../../source/input.js';
import type { PacketReader, TrackIndex } from '../format.js';
import { pointBefore, scan, type SeekPoint } from './scan.js';

/** A seek point that was found by looking at an offset. */
export interface Landmark extends SeekPoint {
  offset: number;
}

/** A track whose frames or pages say where in time they lie. */
export interface Bisectable {
  /** A reader at the first packet. */
  first: PacketReader;
  /** The first landmark from `offset` on, or undefined if the track does not go on there. */
  locate(offset: number): Parser<Landmark | undefined>;
  /** The offset that the file's own seek table suggests for a position. It is checked, never trusted. */
  suggest?(position: number): { offset: number; position: number } | undefined;
}

/** Reading this many bytes of packets costs about as much as another probe. */
const CLOSE_ENOUGH = 6 * PROBE_BYTES;
const MAX_LANDMARKS = 1024;
/** Where to probe, as shares of the bytes. For any number up to 48 of joined copies of a file, time runs backwards between two. */
const PROBE_SHARES = [0.05, 0.48, 0.544, 0.811];

/**
 * An index from the end of the track and a few probes. Undefined if positions do not rise with offsets, as in files
 * joined with `cat`; those need a scan.
 */
export function* bisectionIndex(input: Input, track: Bisectable): Parser<TrackIndex | undefined> {
  const first: Landmark = { offset: track.first.offset, position: -Infinity, reader: track.first };
  const last = yield* findLast(input, track, first);
  const landmarks = [first];
  for (const share of PROBE_SHARES) {
    const found = yield* track.locate(first.offset + Math.floor(share * (last.offset - first.offset)));
    if (!found) return undefined;
    if (found.offset > landmarks[landmarks.length - 1].offset && found.offset < last.offset) landmarks.push(found);
  }
  if (last !== first) landmarks.push(last);
  if (landmarks.some(({ position }, i) => i > 0 && position <= landmarks[i - 1].position)) return undefined;
  const { samples, end, losses } = yield* scan(input, last.reader.fork());
  return {
    samples,
    end,
    losses,
    packets: () => track.first.fork(),
    seek: (position) => search(track, landmarks, position),
  };
}

/** A landmark near the end of the track, which tags or chained streams may put far from the end of the input. */
function* findLast(input: Input, track: Bisectable, first: Landmark): Parser<Landmark> {
  let last = first;
  let beyond = input.size;
  for (let step = CLOSE_ENOUGH / 2; beyond - last.offset > 2 * CLOSE_ENOUGH; step *= 2) {
    const offset = Math.max(beyond - step, Math.floor((last.offset + beyond) / 2));
    const found = yield* track.locate(offset);
    if (found) last = found;
    else beyond = offset;
  }
  return last;
}

/** Interpolates between the known landmarks around `position`, and remembers the new ones. */
function* search(track: Bisectable, landmarks: Landmark[], position: number): Parser<PacketReader> {
  const at = pointBefore(landmarks, position);
  let low = landmarks[at];
  let high: { offset: number; position: number } | undefined = landmarks[at + 1];
  const suggested = track.suggest?.(position);
  for (let round = 0; high && high.offset - low.offset > CLOSE_ENOUGH; round++) {
    const span: number = high.offset - low.offset;
    const from = Math.max(0, low.position);
    const ahead: number = (span * (position - from)) / Math.max(1, high.position - from);
    if (ahead < CLOSE_ENOUGH && round < 4) break;
    // Aim a little short, and fall back on halving where the bitrate is too uneven to interpolate.
    let offset: number = low.offset + Math.floor(round >= 4 && round % 2 === 0 ? span / 2 : ahead - CLOSE_ENOUGH / 2);
    if (round === 0 && suggested && suggested.position > from) offset = suggested.offset;
    offset = Math.max(low.offset + 1, Math.min(offset, high.offset - 1));
    const found = yield* track.locate(offset);
    if (found && found.offset < high.offset && found.position > low.position && found.position <= high.position) {
      remember(landmarks, found);
      if (found.position <= position) low = found;
      else high = { offset, position: found.position };
    } else {
      high = { offset, position: high.position };
    }
  }
  return low.reader.fork();
}

function remember(landmarks: Landmark[], found: Landmark): void {
  const at = pointBefore(landmarks, found.position);
  if (landmarks.length < MAX_LANDMARKS && landmarks[at].position < found.position) landmarks.splice(at + 1, 0, found);
}

import { firstFailing } from '../../common/integers.js';
import { checkLimit } from '../../common/limits.js';
import { type Input, type Parser, resultOf } from '../../source/input.js';
import { GRID_STEP, type Packet, type PacketReader, type TrackIndex } from '../format.js';
import { backedSamples } from '../pauses.js';

/** What a container spends on a packet at least, if it gives each a timestamp. */
const TIMESTAMP_BYTES = 7;

/** A reader and where its first packet lies. */
export interface SeekPoint {
  position: number;
  reader: PacketReader;
}

/** The index of the last point at or before `position`, or 0. */
export function pointBefore(points: readonly { position: number }[], position: number): number {
  return firstFailing(1, points.length, (index) => points[index].position <= position) - 1;
}

/** See `TrackIndex.hasBreaks`. */
class BreakFinder {
  hasFound = false;
  private end = 0;
  private lastDuration = 0;
  /** Whether the audio so far has broken off, which counts only if more follows. */
  private isCut = false;

  follow({ data, position, duration, damage, isNote }: Packet): void {
    if (isNote || position + duration <= 0) return;
    if (duration > 0) {
      this.hasFound ||= this.isCut || damage !== undefined || Math.max(0, position) !== this.end;
      this.end = position + duration;
    }
    // A packet without bytes may stand for any number of frames.
    this.isCut ||= duration === 0 || (data.length > 0 && duration < this.lastDuration);
    this.lastDuration = data.length > 0 ? duration : 0;
  }
}

/** Walks every remaining packet, without decoding, and keeps a seek point for each batch. */
export function* scan(input: Input, reader: PacketReader): Parser<TrackIndex> {
  const points: SeekPoint[] = [{ position: -Infinity, reader: reader.fork() }];
  const losses: Packet[] = [];
  let samples = 0;
  let held = 0;
  let origin: number | undefined;
  let isOnGrid = true;
  const breaks = new BreakFinder();
  for (;;) {
    const before = reader.fork();
    const packets = yield* reader.read();
    if (!packets) break;
    if (packets.length > 0) {
      points.push({ position: Math.max(samples, packets[0].position), reader: before });
      checkLimit(input.limits, 'indexEntries', points.length, 'The number of seek points');
    }
    for (const packet of packets) {
      const stop = packet.position + packet.duration;
      breaks.follow(packet);
      if (!packet.damage) isOnGrid &&= (packet.position - (origin ??= packet.position)) % GRID_STEP === 0;
      if (packet.duration === 0) {
        if (packet.damage) losses.push(packet);
      } else if (stop > samples) {
        const from = Math.max(samples, packet.position);
        if (!packet.damage) held += stop - from + backedSamples(from - samples, packet.data.length + TIMESTAMP_BYTES);
        samples = stop;
      }
    }
  }
  return {
    samples,
    end: reader.offset,
    successor: reader.successor,
    losses,
    silence: samples - held,
    gridOrigin: isOnGrid ? origin : undefined,
    hasBreaks: breaks.hasFound,
    seek: (position) => resultOf(points[pointBefore(points, position)].reader.fork()),
  };
}

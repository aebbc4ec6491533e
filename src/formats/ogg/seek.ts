import type { Parser } from '../../source/input.js';
import type { Packet, TrackIndex } from '../format.js';
import { bisectionIndex, type Landmark } from '../seek/bisect.js';
import { findPage } from './page.js';
import { OggReader, type OggStream } from './reader.js';

/** How many pages must agree with the count of their samples before granule positions are trusted. */
const PAGES_TO_VERIFY = 6;
/** A page holds at most 255 packets, of at most 65,535 samples, in about 16 bytes each. */
const MAX_SAMPLES_PER_BYTE = 4096;

/** Bisects on granule positions, in a file too large to scan whose granule positions are exact. */
export function* oggIndex(stream: OggStream): Parser<TrackIndex | undefined> {
  const { input } = stream.context;
  if (input.size <= input.scanBudget || stream.ownPages) return undefined;
  const head = new OggReader(stream);
  for (let verified = 0; verified < PAGES_TO_VERIFY;) {
    const packets: Packet[] = [];
    if (!(yield* head.readPage(packets)) || head.placer.drift !== 0 || head.placer.hasPaused) return undefined;
    if (packets.length > 0) verified++;
  }
  // Where packets were spliced without re-encoding, granule positions slip off the grid that packet lengths allow.
  const { quantum = 1 } = stream.bitstream;
  let hasSlipped = false;
  const index = yield* bisectionIndex(input, {
    first: new OggReader(stream, undefined, true),
    *locate(from) {
      const found = yield* locate(stream, head.placer.origin, from);
      if (found && (found.position - (head.placer.position ?? 0)) % quantum !== 0) hasSlipped = true;
      return found;
    },
  });
  const isSure = index && !hasSlipped && !index.losses.some(({ isNote }) => isNote);
  return isSure && index.samples <= input.size * MAX_SAMPLES_PER_BYTE ? index : undefined;
}

function* locate(stream: OggStream, origin: number | undefined, from: number): Parser<Landmark | undefined> {
  const { offset, match } = yield* findPage(stream.context.input, from);
  if (!match || !stream.siblings.has(match.serial)) return undefined;
  const reader = new OggReader(stream, offset, true);
  reader.placer.origin = origin;
  const scout = reader.fork();
  const packets: Packet[] = [];
  while (packets.length === 0) if (!(yield* scout.readPage(packets))) return undefined;
  // The last page's granule position is trimmed, so it cannot say where its packets start.
  // Any page may hold a pause, so only its end is sure.
  return scout.ended ? undefined : { offset, position: scout.placer.position ?? 0, reader };
}

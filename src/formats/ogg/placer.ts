import type { Limits } from '../../common/limits.js';
import type { Bitstream } from '../bitstream.js';
import { lostPacket, notePacket, type Packet, shallowCopy, unreadablePacket } from '../format.js';
import { MAX_JITTER_SECONDS, PauseFinder } from '../pauses.js';
import { isMiscount } from './miscount.js';
import type { Page } from './page.js';
import { bytesPerSample, openingPause, placeOfPause, sumOf } from './page-pause.js';

/** The longest block of any codec that pads its end. An end further back than this is an error in the file. */
const MAX_PADDING = 8192;

const longestOf = (packets: Packet[]): number => Math.max(...packets.map(({ duration }) => duration));

/**
 * Places the packets of an Ogg stream by counting their samples. Granule positions anchor the count (at the start, after
 * a seek or a loss), show pauses and trim the end. No more is asked of them, because remuxers round them, and recorders
 * write them a packet behind, at another rate or as zeros.
 */
export class Placer {
  /** The granule position of sample 0, once the first audio page has been read. */
  origin?: number;
  /** Where the next packet lies; undefined while a granule position has yet to say. */
  position?: number;
  /** The loss that is waiting for a granule position to give its length. */
  loss?: { damage: string; offset: number; position: number };
  hasPaused = false;
  private pauses: PauseFinder;
  private blockSize = 0;
  /** The last readable packet's duration; 0 for Vorbis, where that says nothing of the next. */
  private packetSamples = 0;
  /** False while the granule positions seem to count at another rate, or not at all. */
  private keepsTime = true;
  /** What the first granule position gained on each sample, for as long as every later one has gained as much. */
  private gain?: number;
  private hasNotedPause = false;
  private hasLostCount = false;
  /** The `bytesPerSample` of the last packet. */
  private lastDensity = Infinity;

  constructor(
    private readonly bitstream: Bitstream,
    limits: Readonly<Limits>,
    /** Whether seeks rely on granule positions, so that any drift must be reported. */
    private readonly trustsGranules: boolean,
  ) {
    this.pauses = new PauseFinder(bitstream.codec.rate, 1, limits.gapSeconds);
    if (trustsGranules) this.pauses.assumeSteady();
  }

  fork(): Placer {
    return Object.assign(shallowCopy(this), { pauses: shallowCopy(this.pauses) });
  }

  /** How far the last granule position was from the count. */
  get drift(): number {
    return this.pauses.lead ?? 0;
  }

  /** Says that pages are missing before the next. */
  loseCount(): void {
    this.position = undefined;
    this.blockSize = 0;
    this.hasLostCount = true;
  }

  /** Adds the `payloads` that end on the page at `offset` to `packets`. */
  place(page: Page, payloads: Uint8Array[], offset: number, packets: Packet[]): void {
    const isFirst = this.origin === undefined;
    let held = payloads.map((data) => this.measure(data, offset));
    // The further metadata of FLAC is no loss. After a seek or a loss, what precedes an unreadable packet has no known place.
    if (isFirst && !page.granule && held.every(({ damage }) => damage)) return;
    if (!isFirst && this.position === undefined) held = held.slice(held.findLastIndex(({ damage }) => damage) + 1);
    if (held.length === 0) return;
    if (held.some(({ damage }) => damage)) held = this.sizeUnreadable(held, page, payloads);
    if (held.length === 0) return;

    let pause =
      isFirst && !this.hasLostCount ? openingPause(page, held, this.bitstream.codec.rate, this.packetSamples) : 0;
    const start = this.position ?? (isFirst ? this.begin(page, held, pause) : this.anchor(page, held, packets));
    if (this.position !== undefined) pause = this.follow(page, held, packets);
    const resumed = pause > 0 ? this.takePause(pause, held, start, packets) : undefined;
    const end = page.isLast ? this.endOf(page, held, start + pause, isFirst) : Infinity;
    this.position = start;
    this.lastDensity = bytesPerSample(held[held.length - 1]);
    for (const packet of held) {
      if (packet === resumed) this.position += pause;
      packet.position = this.position;
      this.position += packet.duration;
      packet.duration = Math.max(0, Math.min(packet.duration, end - packet.position));
      packets.push(packet);
    }
  }

  private measure(data: Uint8Array, offset: number): Packet {
    const { bitstream } = this;
    const blockSize = bitstream.blockSize(data);
    if (blockSize === undefined) return unreadablePacket('An Ogg packet is empty or unreadable', offset, 0);
    const duration = bitstream.duration(blockSize, this.blockSize);
    this.blockSize = blockSize;
    this.packetSamples = bitstream.duration(blockSize, 0);
    return { data, offset, position: 0, duration };
  }

  /** Unreadable packets share the time that the granule position leaves over. Empty ones that take none are dropped. */
  private sizeUnreadable(held: Packet[], { granule, isLast }: Page, payloads: Uint8Array[]): Packet[] {
    const { origin = 0, position, packetSamples, drift } = this;
    const lost = held.filter(({ damage }) => damage);
    const missing = (granule ?? NaN) - origin - drift - (position ?? 0) - sumOf(held);
    const isStated = position === undefined ? missing >= 0 && missing <= lost.length * MAX_PADDING : this.keepsTime;
    const guess = lost.length * packetSamples;
    // The last granule position is trimmed, and any may be rounded.
    const isLikeGuess = isLast ? missing > 0 && missing < guess : Math.abs(missing - guess) < packetSamples / 4;
    const total = !isStated || isLikeGuess || granule === undefined ? guess : Math.max(0, missing);
    if (total < Math.max(lost.length, packetSamples / 4)) {
      for (const packet of lost) packet.isNote = true;
      return held.filter(({ damage }, i) => !damage || payloads[i].length > 0);
    }
    lost.forEach((packet, i) => (packet.duration = Math.floor((total + i) / lost.length)));
    return held;
  }

  /** Where a page's packets start, from its granule position. */
  private anchor(page: Page, held: Packet[], packets: Packet[]): number {
    let start = (page.granule ?? 0) - (this.origin ?? 0) - this.drift - sumOf(held);
    if (this.loss) {
      const { damage, offset, position } = this.loss;
      start = Math.max(start, position);
      packets.push(lostPacket(damage, offset, position, start - position));
      this.loss = undefined;
    }
    this.pauses.lead ??= 0;
    return start;
  }

  /** A first granule position beyond the packets and the `pause` among them means that the stream was joined late. */
  private begin({ granule = 0, isLast }: Page, held: Packet[], pause: number): number {
    const { codec, delay } = this.bitstream;
    const total = sumOf(held) + pause;
    const shortfall = isLast ? 0 : Math.max(0, total - granule);
    // Only Vorbis may drop its first samples by falling short.
    const isTrim = codec.name === 'vorbis' && (isLast ? granule !== 0 : !isMiscount(granule, total, held, codec.rate));
    this.origin = Math.max(0, granule - total) + delay;
    this.gain = isTrim ? undefined : granule / total - 1;
    this.keepsTime = isTrim || shortfall <= total / 4;
    this.pauses.lead = isTrim ? 0 : 0 - shortfall;
    if (granule === total) this.pauses.follow(0, 0);
    return (isTrim ? 0 - shortfall : 0) - delay;
  }

  /** Compares a page's granule position with the count, and gives the pause that comes before or among its packets. */
  private follow({ granule, isLast }: Page, held: Packet[], packets: Packet[]): number {
    if (granule === undefined) return 0;
    const { pauses, origin = 0, position = 0, drift, packetSamples, gain = 0 } = this;
    const { codec } = this.bitstream;
    const [{ offset }] = held;
    const total = sumOf(held);
    const lead = granule - origin - position - total;
    const wasSteady = pauses.isSteady;
    // Pages that each hold a pause gain too, but not so evenly.
    const isAtOtherRate = Math.abs(lead - drift - gain * total) < (gain > 0 ? gain / 100 : -gain / 4) * total;
    if (!isAtOtherRate) this.gain = undefined;
    if (!isLast) this.keepsTime = !isAtOtherRate;
    // Granule positions that were too small may be catching up.
    const isMiscounted = !wasSteady && (lead <= 0 || isAtOtherRate);
    let pause = 0;
    if (isLast) pause = isMiscounted ? 0 : this.lastPause(lead - drift, held, packets);
    else if (isMiscounted && pauses.suggestsPause(lead, packetSamples)) pauses.lead = lead;
    else pause = pauses.follow(lead, packetSamples);

    const slip = Math.abs(this.drift - drift);
    if (this.trustsGranules ? slip > 0 : slip > MAX_JITTER_SECONDS * codec.rate && !isMiscounted) {
      const note = `An Ogg granule position is ${slip} samples away from the audio, so later samples may be misplaced`;
      packets.push(notePacket(note, offset, position));
    }
    return pause;
  }

  /** Gives the packet that a page's pause is put before. */
  private takePause(pause: number, held: Packet[], position: number, packets: Packet[]): Packet {
    if (held.length > 1 && !this.hasNotedPause) {
      const seconds = (pause / this.bitstream.codec.rate).toFixed(3);
      const note = `An Ogg page holds a pause and does not say where, so audio within such pages may be ${seconds} s out of place`;
      packets.push(notePacket(note, held[0].offset, position));
      this.hasNotedPause = true;
    }
    this.hasPaused = true;
    return held[placeOfPause(held, this.lastDensity)];
  }

  /** Writers get the last granule position wrong, so only a stream like a call's can pause there. It may be trimmed too. */
  private lastPause(step: number, held: Packet[], packets: Packet[]): number {
    const { pauses, packetSamples } = this;
    const isLikeDtx = held.length === 1 && step <= MAX_JITTER_SECONDS * this.bitstream.codec.rate;
    const pause = packetSamples > 0 ? Math.ceil(step / packetSamples) * packetSamples : step;
    if (step < packetSamples || !pauses.suggestsPause(this.drift + pause, packetSamples)) return 0;
    if (isLikeDtx || this.hasPaused) return pause;
    // After a seek there is no knowing whether the stream has paused before.
    if (this.trustsGranules)
      packets.push(notePacket('The last Ogg page may hold a pause', held[0].offset, this.position ?? 0));
    return 0;
  }

  /** Where the padding starts: it is what the last granule position falls short by, counting from the one before. */
  private endOf({ granule }: Page, held: Packet[], start: number, isFirst: boolean): number {
    const { keepsTime, origin = 0 } = this;
    const { delay } = this.bitstream;
    const isSlow = !isFirst && (this.gain ?? 0) < 0;
    if (granule === undefined || granule < delay || isSlow) return Infinity;
    const end = granule - origin - (keepsTime ? this.drift : 0);
    const earliest = keepsTime && !isFirst ? start - MAX_PADDING : start + sumOf(held) - 2 * longestOf(held) - delay;
    return end > earliest ? end : Infinity;
  }
}

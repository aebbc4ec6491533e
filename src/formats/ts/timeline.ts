import { lostPacket, notePacket, type Packet, shallowCopy } from '../format.js';
import { jumpNote, MAX_JITTER_SECONDS, PauseFinder } from '../pauses.js';
import type { Stamp } from './demuxer.js';

const OWNER = "transport stream's";
const TICKS_A_SECOND = 90000;
/** Timestamps have 33 bits, and wrap every 26.5 hours. */
const TICKS_A_WRAP = 2 ** 33;
/** A longer step forward is another clock, whether or not the stream says so. */
const MAX_GAP_SECONDS = 600;

/** Places frames by counting their samples. Timestamps add pauses, and say how long a loss was. */
export class TsTimeline {
  /** The loss that is waiting for a timestamp to give its length. Frames are counted meanwhile, and not given. */
  loss?: { damage: string; offset: number; position: number };
  private pauses: PauseFinder;
  /** How many samples the timestamps have run ahead of the count. */
  private lead = 0;
  /** When the next frame is due by the last timestamp, in ticks. */
  private due?: number;

  /** It carries on from `earlier`, the timeline of the part before. */
  constructor(
    private readonly rate: number,
    public position: number,
    earlier?: TsTimeline,
  ) {
    this.pauses = new PauseFinder(rate, rate / TICKS_A_SECOND);
    this.pauses.follow(0, 0);
    this.due = earlier?.due;
    this.loss = earlier?.loss && { ...earlier.loss, position };
  }

  fork(): TsTimeline {
    return Object.assign(shallowCopy(this), { pauses: shallowCopy(this.pauses) });
  }

  /** Counts a frame. */
  advance(samples: number): void {
    this.position += samples;
    if (this.due !== undefined) this.due += (samples * TICKS_A_SECOND) / this.rate;
  }

  lose(damage: string, offset: number): void {
    this.loss ??= { damage, offset, position: this.position };
  }

  /** Ends any loss at the present position. `isMeasured` says that a timestamp has confirmed that. */
  closeLoss(packets: Packet[], isMeasured = false): void {
    if (!this.loss) return;
    const { damage, offset, position } = this.loss;
    // Other streams' packets may be all that was lost, and then the decoder carries on.
    const duration = this.position - position;
    packets.push(
      duration > 0 || !isMeasured
        ? lostPacket(damage, offset, position, duration)
        : notePacket(damage, offset, position),
    );
    this.loss = undefined;
  }

  /** Takes the stamp of the next frame, which has `frameSamples`. */
  stamp({ time, offset, followsBreak, hasNewClock }: Stamp, frameSamples: number, packets: Packet[]): void {
    const { due, rate } = this;
    this.due = time ?? due;
    if (due === undefined) return this.closeLoss(packets);
    if (time === undefined) return;
    const ticks = time - due - TICKS_A_WRAP * Math.round((time - due) / TICKS_A_WRAP);
    const seconds = ticks / TICKS_A_SECOND;
    const step = seconds * rate;
    if (hasNewClock) return this.closeLoss(packets);
    if (seconds > MAX_GAP_SECONDS || seconds < -MAX_JITTER_SECONDS) {
      this.closeLoss(packets);
      // Time starts again in each of several files that were joined, and so do their counters.
      if (seconds > 0 || !followsBreak) packets.push(jumpNote(OWNER, seconds, false, offset, this.position));
    } else if (this.loss || (followsBreak && step > Math.max(frameSamples / 2, 2 * this.pauses.jitter))) {
      this.lose('Packets of the transport stream are missing', offset);
      this.position += Math.max(0, Math.round(step / frameSamples)) * frameSamples;
      this.closeLoss(packets, true);
    } else if (!followsBreak) {
      const pause = this.pauses.follow((this.lead += step), frameSamples);
      // Counters have four bits, so one missing segment in sixteen leaves them in step.
      if (pause > MAX_JITTER_SECONDS * rate) packets.push(jumpNote(OWNER, pause / rate, true, offset, this.position));
      this.lead -= pause;
      this.position += pause;
    }
  }
}

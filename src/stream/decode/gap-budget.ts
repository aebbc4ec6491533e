import { checkLimit, type Limits } from '../../common/limits.js';
import type { Packet } from '../../formats/format.js';

/** A call that sends one packet of comfort noise in 20 s is still a call. */
const SILENCE_PER_SECOND_HELD = 1000;

/**
 * Holds a live stream to `limits.gapSeconds`. Silence is a debt that audio pays off, so pauses can go on for ever. The
 * worst debt of each part is carried into the next, so joining parts gives no new allowance.
 */
export class GapBudget {
  /** All in seconds, and but for `carried` of the present part. */
  private carried = 0;
  private debt = 0;
  private worst = 0;
  private held = 0;

  constructor(private readonly limits: Readonly<Limits>) {}

  /** Starts a chained or joined part. */
  nextPart(): void {
    this.carried = Math.max(0, this.carried + this.worst - this.held);
    this.debt = this.worst = this.held = 0;
  }

  /** Counts packets that follow the sample `position`, before any silence is made for them. */
  count(packets: readonly Packet[], position: number, rate: number): void {
    for (const { position: start, duration, damage } of packets) {
      const held = damage ? 0 : duration;
      this.debt += Math.max(0, start + duration - held - position) / Math.min(rate, 48000);
      this.worst = Math.max(this.worst, this.debt);
      const missing = Math.floor(Math.max(0, this.carried - this.held) + this.debt);
      checkLimit(this.limits, 'gapSeconds', missing, 'The missing audio in the stream, in seconds,');
      this.held += held / rate;
      this.debt = Math.max(0, this.debt - (SILENCE_PER_SECOND_HELD * held) / rate);
      position = Math.max(position, start + duration);
    }
  }
}

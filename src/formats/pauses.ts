import { notePacket, type Packet } from './format.js';

/** Opus sends a packet at least this often during a pause. A larger step in the timestamps is neither that nor jitter. */
export const MAX_JITTER_SECONDS = 0.5;
/** A step this long is a pause, unless the timestamps have jittered by half as much. */
const CLEAR_PAUSE_SECONDS = 0.125;
/** However much they have jittered, so is this, since Opus pauses in steps of 0.4 s. */
const CERTAIN_PAUSE_SECONDS = 0.3;
/** And so is this, after so many steady timestamps. Muxers of Vorbis disagree by up to 21 ms. */
const STEADY_PAUSE_SECONDS = 0.03;
const STEADY_STEPS = 8;
/** After this many jittery timestamps, whole packets that come to so many times the largest jitter are a pause too. */
const JITTERY_STEPS = 24;
const JITTER_MARGIN = 4;
/** No packet that a sender leaves out is shorter. */
const SHORTEST_PAUSE_SECONDS = 0.009;
/** Timestamps have often been through a container that counts milliseconds. */
const ROUNDING_SECONDS = 0.001;
const BACKED_SAMPLES_PER_BYTE = 2400;

/**
 * How much of a pause the `bytes` of the packet after it vouch for. That part does not count towards `limits.gapSeconds`,
 * so a long call may be mostly pauses while a small file cannot ask for much silence.
 */
export function backedSamples(pause: number, bytes: number): number {
  return Math.min(pause, bytes * BACKED_SAMPLES_PER_BYTE, MAX_JITTER_SECONDS * 48000);
}

/** Says that the timestamps of `container` step by `seconds`, and whether silence stands for the step. */
export function jumpNote(
  container: string,
  seconds: number,
  isFilled: boolean,
  offset: number,
  position: number,
): Packet {
  const at = Math.max(0, position);
  const jump = `jump ${seconds > 0 ? 'forward' : 'back'} by ${Math.abs(seconds).toFixed(3)} s at sample ${at}`;
  const outcome = isFilled
    ? 'The recording paused or a part of it is missing, and silence keeps later samples in place'
    : 'The audio is joined there, so later samples are not at their stated times';
  return notePacket(`The ${container} timestamps ${jump}. ${outcome}`, offset, at);
}

/**
 * Tells a pause in a track's timestamps from their jitter. Readers place packets by counting samples, and show it
 * each timestamp's `lead`: how many samples it is ahead of that count, pauses included.
 *
 * A sender that leaves out silent packets (DTX) counts samples too, so its timestamps are steady, and then one missing
 * packet is a pause. A browser reads them from the time of day, so only a step well beyond their jitter is one. A step
 * that the next timestamp starts to take back is a packet that came late. Fork it with `shallowCopy`.
 */
export class PauseFinder {
  /** The lead that stands for no pause. Undefined before the first timestamp. */
  lead?: number;
  /** The largest step that was put down to jitter, in samples. */
  jitter = 0;
  /** How many steps there have been that were no pause. */
  private steps = 0;
  private isExact = true;
  private hasPassedDelay = false;
  /** How far the timestamps have jumped back. A jump forward that makes this up is no pause. */
  private arrears = 0;
  private readonly rounding: number;

  /** `tick` is the unit of the timestamps, in samples. A step of over `maxSeconds` is an error in them, not a pause. */
  constructor(
    private readonly rate: number,
    tick = 1,
    private readonly maxSeconds = Infinity,
  ) {
    this.rounding = Math.max(tick, ROUNDING_SECONDS * rate) + 1;
  }

  /** Whether the timestamps have shown themselves to be exact. */
  get isSteady(): boolean {
    return this.isExact && this.steps > 0;
  }

  /** For a reader that starts part-way through a track whose timestamps were found to be exact. */
  assumeSteady(): void {
    this.steps = STEADY_STEPS;
  }

  /** Whether {@link follow} would find a pause, unless the next timestamp spoke against it. */
  suggestsPause(lead: number, packetSamples: number): boolean {
    const { rate, jitter, steps } = this;
    const step = lead - (this.lead ?? lead) - this.arrears;
    if (step > this.maxSeconds * rate) return false;
    if (step > Math.min(Math.max(CLEAR_PAUSE_SECONDS * rate, 2 * jitter), CERTAIN_PAUSE_SECONDS * rate) + this.rounding)
      return true;
    if (step < Math.max(SHORTEST_PAUSE_SECONDS * rate, 2 * this.rounding)) return false;
    const isWhole = this.wholePackets(step, packetSamples) !== undefined;
    const isLong = step >= STEADY_PAUSE_SECONDS * rate;
    if (this.isSteady) return isWhole || (isLong && steps >= STEADY_STEPS);
    return isWhole && isLong && steps >= JITTERY_STEPS && step > JITTER_MARGIN * jitter;
  }

  /**
   * Takes a timestamp, and gives the samples of silence to put before its packet and add to the count. `packetSamples` is
   * the length of the packet before, or 0 if lengths vary. `nextLead` is the next timestamp's lead over the same count,
   * without this pause, where that is known.
   */
  follow(lead: number, packetSamples: number, nextLead = lead): number {
    const step = lead - (this.lead ?? lead);
    if (!this.suggestsPause(lead, packetSamples)) {
      if (this.lead !== undefined) this.absorb(step);
      this.lead = lead;
      return 0;
    }
    if (lead - nextLead > Math.max(this.rounding, this.jitter)) {
      // The lead stays, so that what is not taken back is a pause before a later packet.
      this.isExact = false;
      return 0;
    }
    const pause = this.wholePackets(step - this.arrears, packetSamples) ?? Math.round(step - this.arrears);
    this.arrears = 0;
    this.lead = lead - pause;
    return pause;
  }

  private absorb(step: number): void {
    const size = Math.abs(step);
    // GStreamer takes the encoder delay off the first packet's duration, which says nothing of the others.
    if (!this.hasPassedDelay && this.steps <= 1 && -step > this.rounding && size < STEADY_PAUSE_SECONDS * this.rate) {
      [this.hasPassedDelay, this.steps] = [true, 0];
      return;
    }
    this.steps++;
    this.isExact &&= size <= this.rounding;
    if (size > CERTAIN_PAUSE_SECONDS * this.rate + this.rounding) this.arrears = Math.max(0, this.arrears - step);
    else this.jitter = Math.max(this.jitter, size);
  }

  /** `samples` as a whole number of packets, if it is one but for rounding and jitter. */
  private wholePackets(samples: number, packetSamples: number): number | undefined {
    const whole = Math.round(samples / packetSamples) * packetSamples;
    return Math.abs(whole - samples) <= Math.max(this.rounding, this.jitter) ? whole : undefined;
  }
}

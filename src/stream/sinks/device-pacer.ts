import { PcmEncoder } from '../../codecs/pcm/encoder.js';
import { checkNumber } from '../../common/arguments.js';
import { sameSpec } from '../../resource/rate/segment.js';
import type { AudioBlock } from '../block.js';
import { checkClock, type Clock } from '../clock.js';
import type { DeviceLink } from './device-link.js';
import { PcmPacker, type PcmSinkOptions, type SinkCounts } from './pcm-packer.js';

/** How a device is fed. */
export interface PacingOptions extends PcmSinkOptions {
  /** Seconds of audio that the device is kept ahead of the clock. Default 0.2. */
  bufferDuration?: number;
  /** The most seconds in one write. Default 0.02. */
  segmentDuration?: number;
  /** The clock to pace by. */
  clock?: Clock;
}

/** What a device sink has done so far. */
export interface DeviceCounts extends SinkCounts {
  /** Times that the device ran dry because audio came late. Play then carries on from where it stopped. */
  underruns: number;
}

/** How far the pace may bend to follow a device. Crystals differ by far less, and a wrong `delay` can do no more harm. */
const MAX_SKEW = 0.005;

/** Writes blocks to a device in real time. */
export class DevicePacer {
  readonly counts: DeviceCounts;
  paused = false;
  /** Blocks that have been handed to the stream, whether or not they have reached `write`. */
  offered = 0;
  private taken = 0;
  /** The blocks up to this number are discarded. */
  private flushedUpTo = 0;
  private readonly packer: PcmPacker;
  private readonly bufferDuration: number;
  private readonly segmentDuration: number;
  private readonly clock: Clock;
  private encoder?: PcmEncoder;
  /** The calls that must not overlap each other, nor be overtaken by a write. */
  private turn: Promise<void> = Promise.resolve();
  /** The device plays `framesSinceAnchor` frames from the time `anchor` on. */
  private anchor = 0;
  private framesSinceAnchor = 0;
  /** When the device itself was paused. */
  private heldSince?: number;

  constructor(
    private readonly link: DeviceLink,
    options: PacingOptions,
  ) {
    this.packer = new PcmPacker(options);
    this.counts = Object.assign(this.packer.counts, { underruns: 0 });
    this.bufferDuration = checkNumber('bufferDuration', options.bufferDuration ?? 0.2, 0.001);
    const segmentDuration = checkNumber('segmentDuration', options.segmentDuration ?? 0.02, 0.0001);
    this.segmentDuration = Math.min(segmentDuration, this.bufferDuration / 2);
    this.clock = checkClock(options.clock);
  }

  async write(block: AudioBlock): Promise<void> {
    if (++this.taken <= this.flushedUpTo) return;
    const gap = this.packer.gapBefore(block);
    if (block.data.length === 0) return;
    if (this.encoder && !sameSpec(this.encoder.format, block)) await this.drain();
    const encoder = this.encoder ?? (await this.open(block));
    const { channels, rate } = block;
    const segment = Math.max(1, Math.round(this.segmentDuration * rate));
    for (let left = gap; left > 0 && this.isWanted; left -= segment) {
      await this.play(encoder.silence(Math.min(left, segment)), encoder);
    }
    for (let at = 0; at < block.data.length && this.isWanted; at += segment * channels) {
      await this.play(this.packer.pack(block.data.subarray(at, at + segment * channels), encoder), encoder);
    }
  }

  /** Lets the device play what it holds, and closes it. */
  async drain(): Promise<void> {
    if (!this.encoder) return;
    const { rate } = this.encoder.format;
    await this.wait(() => this.queued);
    const left = await this.link.delay(rate);
    if (left) this.anchor += left - this.queued;
    await this.wait(() => (left ? this.queued : 0));
    await this.inTurn(() => this.link.close());
    this.encoder = this.heldSince = undefined;
  }

  /** A device that cannot pause plays out what it holds, which is no underrun. */
  setPaused(paused: boolean): Promise<void> {
    if (paused === this.paused) return this.inTurn(async () => undefined);
    this.paused = paused;
    this.link.changed.notify();
    return this.inTurn(async () => {
      if (paused && this.link.format && this.link.device.pause) {
        this.heldSince = this.clock.now();
        await this.link.call('pause');
      } else if (!paused && this.heldSince !== undefined) {
        await this.link.call('resume');
        this.anchor += this.clock.now() - this.heldSince;
        this.heldSince = undefined;
      }
      if (!paused && this.queued < 0) this.framesSinceAnchor = 0;
    });
  }

  /** A device that cannot be reset still holds what it was given, so the pace must go on counting that. */
  flush(): Promise<void> {
    this.flushedUpTo = this.offered;
    this.packer.forgetTime();
    this.link.changed.notify();
    return this.inTurn(async () => {
      if (!this.link.format || !this.link.device.reset) return;
      await this.link.call('reset');
      this.framesSinceAnchor = 0;
    });
  }

  private get isWanted(): boolean {
    return this.taken > this.flushedUpTo;
  }

  /** Seconds of audio that the device should hold, by the clock. */
  private get queued(): number {
    if (!this.encoder || this.framesSinceAnchor === 0) return 0;
    return this.anchor + this.framesSinceAnchor / this.encoder.format.rate - (this.heldSince ?? this.clock.now());
  }

  private async open(block: AudioBlock): Promise<PcmEncoder> {
    const format = this.packer.formatOf(block);
    await this.inTurn(() => this.link.open(format));
    this.framesSinceAnchor = 0;
    return (this.encoder = new PcmEncoder(format, this.packer.quantizer));
  }

  private async play(bytes: Uint8Array, { frameBytes, format }: PcmEncoder): Promise<void> {
    const frames = bytes.length / frameBytes;
    const duration = frames / format.rate;
    let reported;
    for (let turn; turn !== this.turn && this.isWanted;) {
      await this.wait(() => this.queued && this.queued + duration - this.bufferDuration, true);
      turn = this.turn;
      reported = await this.link.delay(format.rate);
      if (this.paused) turn = undefined;
    }
    if (!this.isWanted) return;
    const expected = this.queued;
    if (this.framesSinceAnchor === 0 || (expected < 0 && !reported)) {
      if (this.framesSinceAnchor > 0) this.counts.underruns++;
      this.anchor = this.clock.now();
      this.framesSinceAnchor = 0;
    } else if (reported !== undefined) {
      this.anchor += Math.max(-MAX_SKEW * duration, Math.min(MAX_SKEW * duration, reported - expected));
    }
    this.framesSinceAnchor += frames;
    // The reset of a flush may end this write with an error.
    await this.link.call('write', bytes).catch((error) => (this.isWanted ? Promise.reject(error) : undefined));
    this.counts.frames += frames;
  }

  /** Waits out any pause, and then for as many seconds as `left` gives. A flush ends the wait of a write. */
  private async wait(left: () => number, isWrite = false): Promise<void> {
    for (let isOver = false; ;) {
      for (let turn; turn !== this.turn;) await (turn = this.turn);
      this.link.throwIfStopped();
      const seconds: number = this.paused ? Infinity : isOver ? 0 : left();
      if (seconds <= 0 || (isWrite && !this.isWanted)) return;
      isOver = !(await this.link.changed.wait(seconds, this.clock));
    }
  }

  private inTurn(action: () => Promise<void>): Promise<void> {
    return (this.turn = this.turn.then(action));
  }
}

import { checkCallback, checkChoice, checkNumber, checkOptionNames, invalidArgument } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import type { AudioBlock } from '../block.js';
import { checkSignal } from '../checks.js';
import { checkClock, type Clock, Wakeup } from '../clock.js';
import { type BlockSource, type ItemReader, readerOf } from '../reader.js';
import type { MixerInput, MixerInputOptions } from './mixer-input.js';
import { Mixer, MIXER_OPTIONS, type MixerOptions } from './mixer.js';

/** Options of `stream.mix`. */
export interface MixOptions extends MixerOptions {
  /** True to go on without an input that is late by the clock. By default the mix waits for every input. */
  live?: boolean;
  /** Seconds by which an input of a live mix may be late. Default 0.2. */
  latency?: number;
  /** True to wait for more inputs when all have ended, until `close` is called. */
  keepOpen?: boolean;
  /** The clock of a live mix. */
  clock?: Clock;
  /** Cancels the inputs, and fails the mix with an `IO` error whose `cause` is the signal's reason. */
  signal?: AbortSignal;
}

/** How one stream goes into a mix. */
export interface MixInputOptions extends MixerInputOptions {
  /** Takes this input's error and lets the mix go on without it. By default the error fails the mix. */
  onError?: (error: unknown) => void;
}

/** The controls of one stream in a mix. */
export interface MixInput
  extends Pick<MixerInput, 'gain' | 'rampGain'>, Readonly<Pick<MixerInput, 'dropped' | 'ended'>> {
  /** Takes the stream out of the mix at once, and cancels it. */
  remove(): void;
}

interface Feed {
  reader: ItemReader<AudioBlock>;
  /** When the mix began to wait for it, if it has missed every block since. */
  waitingSince?: number;
}

/** Reads a mixer's inputs as it needs them, and decides when to stop waiting for one. */
export class MixDriver {
  private onError?: (error: unknown) => void;
  private readonly mixer: Mixer;
  private readonly latency: number;
  private readonly clock: Clock;
  private keepOpen: boolean;
  private readonly feeds = new Map<MixerInput, Feed>();
  private readonly supplied = new Wakeup();
  private readonly demanded = new Wakeup();
  private stopped = false;
  /** The time on the clock that the start of the mix stands for. */
  private anchor?: number;

  /** Checks the options. */
  constructor(options: MixOptions) {
    checkOptionNames(options, [...MIXER_OPTIONS, 'live', 'latency', 'keepOpen', 'clock', 'signal']);
    const { live = false, latency, keepOpen = false, clock, signal, ...output } = options;
    checkSignal(signal);
    this.mixer = new Mixer(output);
    checkChoice('live', live, [true, false]);
    if (!live && latency !== undefined) throw invalidArgument('live', 'true when latency is given', options.live);
    this.latency = live ? checkNumber('latency', latency ?? 0.2, 0) : Infinity;
    this.keepOpen = checkChoice('keepOpen', keepOpen, [true, false]);
    this.clock = checkClock(clock);
  }

  /** Takes what is to be told of the first failure of an input. */
  start(onError: (error: unknown) => void): void {
    this.onError = onError;
  }

  /** Starts to read `source`. */
  add(source: BlockSource, options: MixInputOptions = {}): MixInput {
    if (this.stopped) throw new AudioError('INVALID_ARGUMENT', 'The mix has ended. To add inputs late, set keepOpen');
    checkOptionNames(options, ['gain', 'offset', 'onError']);
    const { onError, ...placing } = options;
    checkCallback('onError', onError);
    const input = this.mixer.add(placing);
    try {
      const feed = { reader: readerOf('each input', source) };
      this.feeds.set(input, feed);
      this.feed(input, feed, onError).catch((error) => this.onError?.(error));
    } catch (error) {
      this.remove(input);
      throw error;
    }
    return Object.assign(input, { remove: () => this.remove(input) });
  }

  /** Lets the mix end with its last input. */
  close(): void {
    this.keepOpen = false;
    this.supplied.notify();
  }

  /** Cancels every input. */
  stop(reason?: unknown): void {
    this.stopped = true;
    for (const input of this.feeds.keys()) this.remove(input, reason);
    this.supplied.notify();
  }

  /** The next block, or nothing at the end. */
  async next(): Promise<AudioBlock | undefined> {
    const { mixer, clock } = this;
    let force = false;
    while (!this.stopped) {
      const block = this.pull(force);
      if (block) return block;
      if (this.feeds.size === 0 && !this.keepOpen) break;
      if (this.latency === Infinity || !mixer.hasAudio) {
        const since = clock.now();
        await this.supplied.wait();
        // When all inputs stall there is nobody to keep waiting, so the mix pauses with them and none falls behind.
        const now = clock.now();
        if (now - since > this.latency + mixer.blockDuration)
          this.anchor = Math.max(this.anchor ?? -Infinity, now - mixer.duration);
        force = false;
      } else {
        // It waits even when overdue, which gives the late input a turn of the event loop.
        await this.supplied.wait(this.deadline() - clock.now(), clock);
        force = mixer.hasAudio && clock.now() >= this.deadline();
      }
    }
    this.stopped = true;
    return undefined;
  }

  private pull(force: boolean): AudioBlock | undefined {
    for (const [input, feed] of this.feeds) if (!input.starved) feed.waitingSince = undefined;
    // Until the mix begins, an input is asked for only one block. It must not be judged on that.
    const block = this.mixer.pull(force && !this.mixer.begin());
    this.demanded.notify();
    return block;
  }

  /** Inputs are read on demand, so one that has only just been asked gets its time however late the consumer is. */
  private deadline(): number {
    const now = this.clock.now();
    let due = (this.anchor ?? now) + this.mixer.duration + this.mixer.blockDuration;
    for (const [input, feed] of this.feeds) if (input.starved) due = Math.max(due, (feed.waitingSince ??= now));
    return due + this.latency;
  }

  private async feed(input: MixerInput, { reader }: Feed, onError: MixInputOptions['onError']): Promise<void> {
    try {
      while (!input.ended) {
        if (!input.starved) {
          await this.demanded.wait();
          continue;
        }
        const result = await reader.read();
        if (result.done) break;
        input.push(result.value);
        this.anchor ??= this.clock.now();
        this.supplied.notify();
      }
    } catch (error) {
      reader.cancel(error);
      if (input.ended) return;
      if (!onError) return this.onError?.(error);
      onError(error);
    }
    input.end();
    this.release(input);
  }

  private remove(input: MixerInput, reason?: unknown): void {
    this.feeds.get(input)?.reader.cancel(reason);
    this.mixer.remove(input);
    this.release(input);
  }

  private release(input: MixerInput): void {
    this.feeds.delete(input);
    this.demanded.notify();
    this.supplied.notify();
  }
}

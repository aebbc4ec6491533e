import { rangeOf } from '../../resource/options.js';
import { ReadableResource } from '../../resource/resource.js';
import type { AudioInfo } from '../../resource/spec.js';
import type { OpenSource } from '../../source/byte-source.js';
import { drive } from '../../source/drive.js';
import { type AudioSource, openSource } from '../../source/open.js';
import type { PlayOptions } from './options.js';

/** A whole track, not yet resampled, with the frames at which play starts, stops and loops. */
export interface PlayedTrack {
  source: OpenSource;
  resource: ReadableResource;
  start: number;
  stop: number;
  loopStart: number;
  loopStop: number;
}

const WHOLE = { start: undefined, stop: undefined, offset: undefined, duration: undefined };

/** Opens a source when it is first needed, and keeps one of its tracks open. */
export class Tracks {
  /** The number of the present track, unless that is the main one. */
  index?: number;
  /** How many times each track's loop is to play again, and how many of those the present one has left. */
  loops: number;
  loopsLeft = 0;
  private playsAll = false;
  private readonly cancellation = new AbortController();
  private source?: Promise<OpenSource>;
  private opened?: Promise<PlayedTrack>;
  private count?: Promise<number>;

  constructor(
    private readonly input: AudioSource,
    private readonly options: PlayOptions,
  ) {
    this.loops = options.loops ?? 0;
    this.choose(options.track);
  }

  /** The same promise until the track changes. */
  get present(): Promise<PlayedTrack> {
    return (this.opened ??= this.open(this.index));
  }

  choose(track: PlayOptions['track']): void {
    this.playsAll = track === 'all';
    this.moveTo(track === 'all' ? 0 : track);
  }

  /** Whether another track is to follow the present one. */
  async hasNext(): Promise<boolean> {
    if (!this.playsAll) return false;
    const { index = 0 } = this;
    this.count ??= this.info().then(({ tracks }) => tracks.length);
    return index + 1 < (await this.count);
  }

  moveTo(index: number | undefined): void {
    this.release();
    this.opened = undefined;
    this.index = index;
    this.loopsLeft = this.loops;
  }

  async info(): Promise<AudioInfo> {
    const { source, resource } = await this.present;
    return drive(source, resource.info());
  }

  /** Ends any wait for a stalled source too. */
  async close(): Promise<void> {
    this.cancellation.abort();
    this.release();
    (await this.source?.catch(() => undefined))?.close();
  }

  private release(): void {
    this.opened?.then(({ resource }) => resource.close()).catch(() => undefined);
  }

  private async open(track: number | undefined): Promise<PlayedTrack> {
    const source = await (this.source ??= openSource(this.input, {
      ...this.options,
      signal: this.cancellation.signal,
    }));
    const options = { ...this.options, ...WHOLE, track };
    let resource = await drive(source, ReadableResource.openFirstFormat(source, { ...options, rate: undefined }));
    // Parts of different rates can be joined only at the new rate.
    if (resource.formatChange) resource = await drive(source, ReadableResource.open(source, options));
    const { storedRate, spec } = resource;
    const frameOf = (sample: number): number => Math.min(spec.samples, Math.round((sample * spec.rate) / storedRate));
    const [start, stop] = rangeOf(this.options, storedRate).map(frameOf);
    const loop = this.options.loop ?? resource.loops[0] ?? { start: 0 };
    const loopStart = Math.max(start, frameOf(loop.start));
    const loopStop = Math.min(stop, frameOf(loop.stop ?? Infinity));
    return { source, resource, start, stop, loopStart, loopStop };
  }
}

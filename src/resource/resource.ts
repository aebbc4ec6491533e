import { AudioError } from '../common/errors.js';
import { checkLimit, type Limits, resolveLimits } from '../common/limits.js';
import { allocateSamples, type Samples } from '../dsp/samples.js';
import type { Loop } from '../formats/format.js';
import { loopsFromTags } from '../formats/tags/tags.js';
import type { OpenSource } from '../source/byte-source.js';
import { Input, type Parser } from '../source/input.js';
import { codecFor, type Expectation } from './containers.js';
import { damagePolicy, type ReportDamage } from './damage.js';
import { Media, type Part } from './media.js';
import { checkDecodeOptions, type DecodeOptions, type RangeOptions } from './options.js';
import { shape } from './shape.js';
import type { SignalCursor, Signal } from './signal.js';
import type { AudioInfo, AudioSpec, TrackInfo } from './spec.js';
import type { IndexedTrack } from './track-signal.js';

/** A cursor left where a read stopped, so that the next read can carry on without a seek. */
interface Parked {
  cursor: SignalCursor;
  position: number;
}

/** Each parked cursor holds a decoder's state, so only the most recent few resources keep theirs. */
const parked = new Map<ReadableResource, Parked>();
const MAX_PARKED = 8;

/**
 * An opened input: a spec, and sample-exact reads. Every way of decoding a whole or a part goes through it. Its methods
 * are parsers; run them on the same source with `drive` or `driveSync`. Reads may overlap in time.
 */
export class ReadableResource {
  private isClosed = false;

  private constructor(
    readonly spec: AudioSpec,
    /** Whether any part is bit for bit the same as that part of a whole read. */
    readonly seeksExactly: boolean,
    private readonly signal: Signal,
    private readonly signalOf: (range: RangeOptions) => Signal,
    private readonly limits: Readonly<Limits>,
    private readonly media: Media,
    private readonly first: Part,
    private readonly damage: { count: number },
    /** Why the input cannot be read as one, if its format changes part-way. */
    readonly formatChange?: AudioError,
  ) {}

  /** Reads the headers, and whatever else an exact length takes. Refuses an input whose format changes part-way. */
  static *open(source: OpenSource, options: DecodeOptions, expected?: Expectation): Parser<ReadableResource> {
    const resource = yield* ReadableResource.openFirstFormat(source, options, expected);
    if (resource.formatChange) throw resource.formatChange;
    return resource;
  }

  /** The facts of an input. It lists the tracks even if the format changes part-way. */
  static *info(source: OpenSource, options: DecodeOptions): Parser<AudioInfo> {
    return yield* (yield* ReadableResource.openFirstFormat(source, options)).info();
  }

  /** Opens an input up to any change of format. */
  static *openFirstFormat(
    source: OpenSource,
    options: DecodeOptions,
    expected?: Expectation,
  ): Parser<ReadableResource> {
    checkDecodeOptions(options);
    const input = new Input(source.size, source.scanBudget, resolveLimits(options.limits));
    const policy = damagePolicy(options, source.name);
    const damage = { count: 0 };
    const report: ReportDamage = (reason, offset) => {
      damage.count++;
      policy(reason, offset);
    };
    const media = yield* Media.open(input, options, report, expected);
    const { parts, formatChange } = yield* media.select(options);

    const tracks: IndexedTrack[] = [];
    for (const { track } of parts) {
      const index = yield* media.indexOf(track);
      for (const loss of index.losses) report(loss.damage ?? '', loss.offset);
      tracks.push({ track, index, codec: codecFor(track, input, options.engine), report });
    }

    const [first] = parts;
    const bitDepth =
      !source.transcodedFrom && parts.every(({ track }) => track.codec.bitDepth === first.track.codec.bitDepth)
        ? first.track.codec.bitDepth
        : undefined;
    const codec = source.transcodedFrom?.codec ?? first.track.codec.name;
    const { dtype = 'float32' } = options;
    if (dtype === 'int32' && (bitDepth === undefined || tracks.some(({ codec }) => codec.isFloat))) {
      throw new AudioError(
        'INVALID_ARGUMENT',
        `dtype 'int32' needs a format that stores integers of one size, and this is ${codec}`,
      );
    }
    const signalOf = ({ start, stop, offset, duration }: RangeOptions): Signal =>
      shape(tracks, { ...options, start, stop, offset, duration }, input.limits);
    const signal = shape(tracks, options, input.limits);
    const { rate, channels, samples } = signal;
    const { channelLayout } = first.track.codec;
    const hasLayout =
      channelLayout?.length === channels &&
      !(options.mono && channels > 1) &&
      parts.every(({ track }) => String(track.codec.channelLayout) === String(channelLayout));
    const spec = {
      container: source.transcodedFrom?.container ?? first.container.name,
      codec,
      rate,
      channels,
      ...(hasLayout && { channelLayout }),
      samples,
      duration: samples / rate,
      ...(bitDepth && { bitDepth }),
      dtype,
    };
    const seeksExactly = !tracks.some(({ track, codec: { seeksApproximately } }) =>
      typeof seeksApproximately === 'function' ? seeksApproximately(track.codec) : seeksApproximately,
    );
    return new ReadableResource(spec, seeksExactly, signal, signalOf, input.limits, media, first, damage, formatChange);
  }

  /** What opening the input with another range would give, without reading anything again. Close each separately. */
  withRange(range: RangeOptions): ReadableResource {
    const { seeksExactly, signalOf, limits, media, first, damage, formatChange } = this;
    const signal = signalOf(range);
    const spec = { ...this.spec, samples: signal.samples, duration: signal.samples / signal.rate };
    return new ReadableResource(spec, seeksExactly, signal, signalOf, limits, media, first, damage, formatChange);
  }

  /** How often opening and reading have met lost audio. Unlike warnings, it counts a loss each time it is read. */
  get lossesMet(): number {
    return this.damage.count;
  }

  /** The file's own rate, whatever the `rate` option. */
  get storedRate(): number {
    return this.first.track.codec.rate;
  }

  /** The loop points, in the file's own samples. */
  get loops(): Loop[] {
    const { tags = {}, loops = [] } = this.first.container;
    return loops.length > 0 ? loops : loopsFromTags(tags);
  }

  /** The spec, with the tracks, tags and loop points. */
  *info(): Parser<AudioInfo> {
    const tracks: TrackInfo[] = [];
    for (const { track } of this.media.parts) {
      const { codec, language } = track;
      const samples = yield* this.media.samplesOf(track);
      tracks.push({
        index: tracks.length,
        codec: track === this.first.track ? this.spec.codec : codec.name,
        rate: codec.rate,
        channels: codec.channels,
        ...(samples !== undefined && { samples }),
        ...(language && { language }),
      });
    }
    const { formatChange, loops } = this;
    return {
      ...this.spec,
      tracks,
      tags: this.first.container.tags ?? {},
      loops,
      ...(formatChange && { formatChange: formatChange.reason }),
    };
  }

  /** Samples `start` to `stop`, interleaved, in `out` or a new buffer. The range must lie within the spec. */
  *read(start: number, stop: number, out: Samples = this.allocate(stop - start)): Parser<Samples> {
    if (stop === start) return out;
    const cursor = this.takeCursor(start);
    let succeeded = false;
    try {
      yield* cursor.read(out);
      succeeded = true;
    } finally {
      if (succeeded && stop < this.spec.samples && !this.isClosed) this.park({ cursor, position: stop });
      else cursor.close();
    }
    return out;
  }

  /** Lets go of any decoder state. The source is its opener's to close. */
  close(): void {
    this.isClosed = true;
    this.unpark();
  }

  private allocate(frames: number): Samples {
    const values = frames * this.spec.channels;
    checkLimit(this.limits, 'values', values, 'The number of values in the result');
    return allocateSamples(this.spec.dtype, values);
  }

  private takeCursor(start: number): SignalCursor {
    const waiting = parked.get(this);
    if (waiting?.position !== start) {
      this.unpark();
      return this.signal.open(start);
    }
    parked.delete(this);
    return waiting.cursor;
  }

  private park(entry: Parked): void {
    this.unpark();
    parked.set(this, entry);
    if (parked.size > MAX_PARKED) parked.keys().next().value?.unpark();
  }

  private unpark(): void {
    parked.get(this)?.cursor.close();
    parked.delete(this);
  }
}

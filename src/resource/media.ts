import { findCodec } from '../codecs/registry.js';
import { AudioError } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import type { CodecConfig, Container, Track, TrackIndex } from '../formats/format.js';
import { scan } from '../formats/seek/scan.js';
import type { Input, Parser } from '../source/input.js';
import {
  codecFor,
  type Expectation,
  formatMismatch,
  mainTrack,
  noSuchTrack,
  openFirstContainer,
  openNextContainer,
} from './containers.js';
import type { ReportDamage } from './damage.js';
import type { DecodeOptions, OpenOptions } from './options.js';

/** A track with the container that it is in. */
export interface Part {
  container: Container;
  track: Track;
  /** Whether it is the one of its container to play when the caller names none. */
  isMain: boolean;
}

/** Never allocate on a header's word alone: beyond the limit, silence may at most double the audio that is there. */
function unbackedSeconds({ codec }: Track, { silence = 0, samples }: TrackIndex): number {
  return Math.max(0, silence * 2 - samples) / Math.min(codec.rate, 48000);
}

/** All the tracks of a seekable input, through every container that is chained or joined on. */
export class Media {
  /** In the order of the `track` option's numbers. */
  readonly parts: Part[] = [];
  private readonly indexes = new Map<Track, TrackIndex>();

  private constructor(private readonly input: Input) {}

  static *open(input: Input, options: OpenOptions, report: ReportDamage, expected?: Expectation): Parser<Media> {
    const media = new Media(input);
    let container: Container | undefined = yield* openFirstContainer(input, options, expected);
    const first = typeof options.track === 'number' ? container.tracks[options.track] : mainTrack(container);
    if (expected && first && !expected.accepts(container.name, first.codec.name)) {
      throw formatMismatch(expected.label, `${first.codec.name} in ${container.name}`);
    }
    for (let previousEnd = 0; container;) {
      const main = mainTrack(container);
      for (const track of container.tracks) media.parts.push({ container, track, isMain: track === main });
      checkLimit(input.limits, 'tracks', media.parts.length, 'The number of tracks');
      const { end, successor }: TrackIndex = yield* media.indexOf(main);
      if (successor) {
        container = { ...container, tracks: [successor] };
        continue;
      }
      container = end > previousEnd ? yield* openNextContainer(input, end, report) : undefined;
      previousEnd = end;
    }
    return media;
  }

  /** What the `track` option selects, in playing order, up to any change of format that the options do not even out. */
  *select(options: DecodeOptions): Parser<{ parts: Part[]; formatChange?: AudioError }> {
    const { track } = options;
    if (typeof track === 'number' && track >= this.parts.length) throw noSuchTrack(track, this.parts.length);
    const listed =
      typeof track === 'number' ? [this.parts[track]] : this.parts.filter((part) => track === 'all' || part.isMain);
    const parts: Part[] = [];
    for (const part of listed) parts.push(part, ...(yield* this.unlistedRest(part)));

    const first = parts[0].track.codec;
    const evensChannels = options.mono || (options.desiredChannels ?? -1) > 0;
    const change = parts.find(
      ({ track: { codec } }) =>
        (codec.rate !== first.rate && options.rate === undefined) ||
        (codec.channels !== first.channels && !evensChannels),
    );
    if (change) parts.length = parts.indexOf(change);
    let gap = 0;
    for (const { track } of parts) this.checkGap((gap += unbackedSeconds(track, yield* this.indexOf(track))));
    return { parts, formatChange: change && this.formatChange(first, change) };
  }

  private formatChange(first: CodecConfig, change: Part): AudioError {
    const [from, to] = [first, change.track.codec].map(
      ({ rate, channels }) => `${rate} Hz with ${channels} channel${channels === 1 ? '' : 's'}`,
    );
    const number = this.parts.indexOf(change);
    const problem = `The audio changes from ${from} to ${to} ${number < 0 ? 'part-way' : `at track ${number}`}`;
    const text =
      `Choose one of its ${this.parts.length} tracks with the track option; info() lists them. ` +
      'Or join them by giving rate, and mono or desiredChannels';
    return new AudioError('UNSUPPORTED', problem, { advice: { remedy: 'track', text } });
  }

  private checkGap(seconds: number): void {
    checkLimit(this.input.limits, 'gapSeconds', Math.floor(seconds), 'The missing audio, in seconds,');
  }

  /** The successors of a track other than the main one. They have no numbers, which would take a walk over every track. */
  private *unlistedRest({ container, track, isMain }: Part): Parser<Part[]> {
    const rest: Part[] = [];
    if (isMain) return rest;
    for (let next: Track | undefined = track; (next = (yield* this.indexOf(next)).successor);) {
      checkLimit(this.input.limits, 'tracks', rest.push({ container, track: next, isMain }), 'The number of tracks');
    }
    return rest;
  }

  /** A track's length, or undefined if we lack its codec. */
  *samplesOf(track: Track): Parser<number | undefined> {
    return findCodec(track.codec.name) && (yield* this.indexOf(track)).samples;
  }

  *indexOf(track: Track): Parser<TrackIndex> {
    let index = this.indexes.get(track);
    if (!index) {
      codecFor(track, this.input);
      index = (track.index && (yield* track.index())) ?? (yield* scan(this.input, track.packets()));
      this.checkGap(unbackedSeconds(track, index));
      this.indexes.set(track, index);
    }
    return index;
  }
}

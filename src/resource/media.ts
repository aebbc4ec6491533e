import { findCodec } from '../codecs/registry.js';
import { AudioError } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import type { Container, Track, TrackIndex } from '../formats/format.js';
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
import type { OpenOptions } from './options.js';

/** A track with the container that it is in. */
export interface Part {
  container: Container;
  track: Track;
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
      for (const track of container.tracks) media.parts.push({ container, track });
      checkLimit(input.limits, 'tracks', media.parts.length, 'The number of tracks');
      const { end, successor }: TrackIndex = yield* media.indexOf(mainTrack(container));
      if (successor) {
        container = { ...container, tracks: [successor] };
        continue;
      }
      container = end > previousEnd ? yield* openNextContainer(input, end, report) : undefined;
      previousEnd = end;
    }
    return media;
  }

  /** What the `track` option selects, in playing order, up to any change of format. */
  *select(track: OpenOptions['track']): Parser<{ parts: Part[]; formatChange?: AudioError }> {
    if (typeof track === 'number' && track >= this.parts.length) throw noSuchTrack(track, this.parts.length);
    const listed =
      typeof track === 'number'
        ? [this.parts[track]]
        : this.parts.filter((part) => track === 'all' || part.track === mainTrack(part.container));
    const parts: Part[] = [];
    for (const part of listed) parts.push(part, ...(yield* this.unlistedRest(part)));
    const formats = parts.map(
      ({ track: { codec } }) => `${codec.rate} Hz with ${codec.channels} channel${codec.channels === 1 ? '' : 's'}`,
    );
    const change = formats.findIndex((format) => format !== formats[0]);
    if (change < 0) return { parts };
    const number = this.parts.indexOf(parts[change]);
    const problem = `The audio changes from ${formats[0]} to ${formats[change]} ${number < 0 ? 'part-way' : `at track ${number}`}`;
    const text = `Choose one of its ${this.parts.length} tracks with the track option; info() lists them`;
    const formatChange = new AudioError('UNSUPPORTED', problem, { advice: { remedy: 'track', text } });
    return { parts: parts.slice(0, change), formatChange };
  }

  /** The successors of a track other than the main one. They have no numbers, which would take a walk over every track. */
  private *unlistedRest({ container, track }: Part): Parser<Part[]> {
    const rest: Part[] = [];
    if (track === mainTrack(container)) return rest;
    for (let next: Track | undefined = track; (next = (yield* this.indexOf(next)).successor);) {
      checkLimit(this.input.limits, 'tracks', rest.push({ container, track: next }), 'The number of tracks');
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
      // Never allocate on a header's word alone: beyond the limit, silence may at most double the audio that is there.
      const unbacked = (index.silence ?? 0) * 2 - index.samples;
      checkLimit(
        this.input.limits,
        'gapSeconds',
        Math.floor(unbacked / Math.min(track.codec.rate, 48000)),
        'The missing audio, in seconds,',
      );
      this.indexes.set(track, index);
    }
    return index;
  }
}

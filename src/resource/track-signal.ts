import type { Codec, Reduction } from '../codecs/codec.js';
import { copyPcm } from '../codecs/copy.js';
import { corrupt } from '../common/errors.js';
import type { Samples } from '../dsp/samples.js';
import type { PacketReader, Track, TrackIndex } from '../formats/format.js';
import type { Parser } from '../source/input.js';
import type { ReportDamage } from './damage.js';
import { Playback } from './playback.js';
import type { SignalCursor, Signal } from './signal.js';
import { warmUp } from './warm-up.js';

/** A track with all that decoding it takes. */
export interface IndexedTrack {
  track: Track;
  index: TrackIndex;
  codec: Codec;
  report: ReportDamage;
}

/** Samples `start` to `stop` of a track, which lie within it. A reduction with a `step` gives a thinned signal. */
export function trackSignal(indexed: IndexedTrack, start: number, stop: number, reduction?: Reduction): Signal {
  const { rate, channels } = indexed.track.codec;
  const { step = 1, offset = 0, mono = false } = reduction ?? {};
  const origin = step > 1 ? (indexed.index.gridOrigin as number) : 0;
  const first = origin + Math.floor((start - origin - offset) / step) * step;
  const shape = { rate, channels: mono ? 1 : channels, samples: stop - start };
  return {
    ...shape,
    thinning: step > 1 ? { step, lead: start - first - offset } : undefined,
    open: (at) => new TrackCursor(indexed, first + at * step, shape.channels, reduction),
  };
}

class TrackCursor implements SignalCursor {
  private readonly playback: Playback;
  private readonly step: number;
  private reader?: PacketReader;

  constructor(
    private readonly indexed: IndexedTrack,
    start: number,
    private readonly channels: number,
    reduction?: Reduction,
  ) {
    this.playback = new Playback(indexed.codec, indexed.track.codec, start, indexed.report, false, reduction);
    this.step = reduction?.step ?? 1;
  }

  *read(out: Samples): Parser<void> {
    const { playback } = this;
    const { track, index } = this.indexed;
    const start = playback.position;
    this.reader ??= yield* warmUp(playback, track, index);
    while (!this.fill(out, start)) {
      const packets = yield* this.reader.read();
      if (!packets) throw endedEarly(playback.position, index.samples, this.reader.offset);
      playback.feed(packets);
    }
    playback.pause();
  }

  close(): void {
    this.playback.close();
  }

  /** Writes what the packets at hand give to `out`, which begins at `start`, and says whether that fills it. */
  private fill(out: Samples, start: number): boolean {
    const { playback, channels, step } = this;
    const { bitDepth } = playback.config;
    const stop = start + (out.length / channels) * step;
    for (let at; (at = playback.position) < stop;) {
      const run = playback.next(stop - at);
      if (!run) return false;
      const first = Math.ceil((at - start) / step);
      const end = Math.ceil((playback.position - start) / step);
      if (run.pcm) copyPcm(run.pcm, Math.ceil(run.from / step), end - first, out, first * channels, bitDepth);
      else out.fill(0, first * channels, end * channels);
    }
    return true;
  }
}

function endedEarly(position: number, samples: number, offset: number): Error {
  const reason = `The audio stops at sample ${position}, though the end of the file puts its length at ${samples}`;
  return corrupt(`${reason}. It may be several files joined; decodeStream reads those in order`, offset);
}

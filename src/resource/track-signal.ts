import type { Codec } from '../codecs/codec.js';
import { copyPcm } from '../codecs/copy.js';
import { corrupt } from '../common/errors.js';
import type { Samples } from '../dsp/samples.js';
import type { PacketReader, Track, TrackIndex } from '../formats/format.js';
import type { Parser } from '../source/input.js';
import type { ReportDamage } from './damage.js';
import { Playback } from './playback.js';
import type { Cursor, Signal } from './signal.js';

/** A track's decoded samples. */
export function trackSignal(track: Track, codec: Codec, index: TrackIndex, report: ReportDamage): Signal {
  const { rate, channels } = track.codec;
  const open = (start: number): Cursor =>
    new TrackCursor(track, index, new Playback(codec, track.codec, start, report));
  return { rate, channels, samples: index.samples, open };
}

class TrackCursor implements Cursor {
  private reader?: PacketReader;

  constructor(
    private readonly track: Track,
    private readonly index: TrackIndex,
    private readonly playback: Playback,
  ) {}

  *read(out: Samples): Parser<void> {
    const { track, index, playback } = this;
    const from = playback.prerollStart;
    this.reader ??= from > 0 ? yield* index.seek(from) : (index.packets?.() ?? track.packets());
    for (let at = 0; (at = this.fill(out, at)) < out.length;) {
      const packets = yield* this.reader.read();
      if (!packets) throw endedEarly(playback.position, index.samples, this.reader.offset);
      playback.feed(packets);
    }
    playback.pause();
  }

  close(): void {
    this.playback.close();
  }

  /** Writes what the packets at hand give, and returns how far that reaches. */
  private fill(out: Samples, at: number): number {
    const { channels, bitDepth } = this.track.codec;
    for (
      let run;
      at < out.length && (run = this.playback.next((out.length - at) / channels));
      at += run.frames * channels
    ) {
      if (run.pcm) copyPcm(run.pcm, run.from, run.frames, out, at, bitDepth);
      else out.fill(0, at, at + run.frames * channels);
    }
    return at;
  }
}

function endedEarly(position: number, samples: number, offset: number): Error {
  const reason = `The audio stops at sample ${position}, though the end of the file puts its length at ${samples}`;
  return corrupt(`${reason}. It may be several files joined; decodeStream reads those in order`, offset);
}

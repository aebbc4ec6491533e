import type { Codec } from '../codecs/codec.js';
import { copyPcm } from '../codecs/copy.js';
import { corrupt } from '../common/errors.js';
import type { PacketReader, Track, TrackIndex } from '../formats/format.js';
import type { Parser } from '../source/input.js';
import type { ReportDamage } from './damage.js';
import { Playback } from './playback.js';
import type { Signal } from './signal.js';

/** A track's decoded samples. */
export function trackSignal(track: Track, codec: Codec, index: TrackIndex, report: ReportDamage): Signal {
  const { rate, channels, bitDepth } = track.codec;

  function* seek(start: number): Parser<PacketReader> {
    const from = start - (codec.preroll?.(track.codec) ?? 0);
    return from > 0 ? yield* index.seek(from) : (index.packets?.() ?? track.packets());
  }

  return {
    rate,
    channels,
    samples: index.samples,
    open(start) {
      const playback = new Playback(codec, track.codec, start, report);
      let reader: PacketReader | undefined;
      return {
        *read(out) {
          reader ??= yield* seek(start);
          for (let at = 0; at < out.length;) {
            const run = playback.next((out.length - at) / channels);
            if (run) {
              if (run.pcm) copyPcm(run.pcm, run.from, run.frames, out, at, bitDepth);
              else out.fill(0, at, at + run.frames * channels);
              at += run.frames * channels;
              continue;
            }
            const packets = yield* reader.read();
            if (!packets) throw endedEarly(playback.position, index.samples, reader.offset);
            playback.feed(packets);
          }
          playback.pause();
        },
        close: () => playback.close(),
      };
    },
  };
}

function endedEarly(position: number, samples: number, offset: number): Error {
  const reason = `The audio stops at sample ${position}, though the end of the file puts its length at ${samples}`;
  return corrupt(`${reason}. It may be several files joined; decodeStream reads those in order`, offset);
}

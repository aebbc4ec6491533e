import { checkInteger, checkNumber } from '../../common/arguments.js';
import { checkDecodeOptions } from '../../resource/options.js';
import type { AudioInfo } from '../../resource/spec.js';
import type { AudioSource } from '../../source/open.js';
import type { AudioBlock } from '../block.js';
import { pulledStream } from '../pulled.js';
import { checkLoops, checkPlayOptions, type PlayOptions } from './options.js';
import { Player, type SeekTarget } from './player.js';
import { Tracks } from './tracks.js';

/** The output of `play`, with its controls. A change shows in the next block that is read. */
export interface PlayStream extends ReadableStream<AudioBlock> {
  /** The number of the track that is playing, unless that is the main one. Setting it starts that track, or `'all'`. */
  track: number | 'all' | undefined;
  /** How many more times the loop plays. Setting it also sets the count for later tracks. */
  loops: number;
  /** Moves to a time in the track, or to `{ sample }`, within the range. It gives false if the stream has ended. */
  seek(target: SeekTarget): boolean;
  /** The facts of the whole of the present track, at its own rate: its `duration`, `tags` and so on. */
  info(): Promise<AudioInfo>;
}

/**
 * Plays a file, URL or `Blob` as a stream of blocks, with seeks, loops and a choice of tracks.
 *
 * @example
 * const player = tfio.stream.play('speech.wav', { loops: 2 });
 * const { duration, tags } = await player.info();
 * player.seek(duration / 2);
 * for await (const { timestamp } of player) console.log(tags.title, timestamp);
 */
export function play(source: AudioSource, options: PlayOptions = {}): PlayStream {
  checkPlayOptions(options);
  const settings = { ...options };
  const tracks = new Tracks(source, settings);
  const player = new Player(tracks, settings);
  const controls: Omit<PlayStream, keyof ReadableStream> = {
    get track() {
      return tracks.index;
    },
    set track(track) {
      checkDecodeOptions({ track });
      if (player.isOver) return;
      tracks.choose(track);
      player.target = 0;
    },
    get loops() {
      return tracks.loopsLeft;
    },
    set loops(loops) {
      tracks.loops = tracks.loopsLeft = checkLoops(loops);
    },
    seek(target) {
      const isSample = typeof target === 'object' && target !== null;
      player.target = isSample
        ? { sample: checkInteger('sample', target.sample, 0) }
        : checkNumber('the time to seek to, in seconds,', target, 0);
      return !player.isOver;
    },
    // A source that cannot be played fails the stream too, or it would stay open.
    info: () => tracks.present.catch(player.fail).then(() => tracks.info()),
  };
  const stream = pulledStream(player, options.signal);
  return Object.defineProperties(stream, Object.getOwnPropertyDescriptors(controls)) as PlayStream;
}

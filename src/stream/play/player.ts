import { AudioError } from '../../common/errors.js';
import { resampledLength } from '../../dsp/resampler.js';
import { drive } from '../../source/drive.js';
import type { AudioBlock } from '../block.js';
import type { Supply } from '../pulled.js';
import { Timeline } from '../timeline.js';
import type { PlayOptions } from './options.js';
import { PlayOutput } from './play-output.js';
import type { PlayedTrack, Tracks } from './tracks.js';

/** A place in a track: seconds, or one of the file's own samples. */
export type SeekTarget =
  | number
  | {
      /** Counted from the start of the track, at the file's own rate. */
      sample: number;
    };

/** Reads tracks in playing order: up to the loop's end, the loop again and again, and on to the end. */
export class Player implements Supply<AudioBlock> {
  isOver = false;
  /** Fails the stream. */
  fail?: (error: unknown) => void;
  /** Where the next block must come from, if not from `blocks`. A generator that sees it set must change nothing. */
  target?: SeekTarget;
  private blocks: AsyncGenerator<AudioBlock, void>;
  private readonly timeline = new Timeline();

  constructor(
    private readonly tracks: Tracks,
    private readonly options: PlayOptions,
  ) {
    this.blocks = this.play(0);
  }

  start(fail: (error: unknown) => void): void {
    this.fail = fail;
  }

  async next(): Promise<AudioBlock | undefined> {
    let hasJumped = false;
    let next;
    do {
      if (this.target !== undefined) [this.blocks, this.target, hasJumped] = [this.play(this.target), undefined, true];
      next = await this.blocks.next().catch((error) => (this.isStale ? undefined : Promise.reject(error)));
    } while (this.target !== undefined && !this.isOver);
    const block = next?.value;
    if (!block) return undefined;
    const place = this.timeline.place(block.data.length / block.channels, block.rate);
    block.discontinuous ||= hasJumped && place.position > 0;
    return this.options.positions === 'restart' ? block : { ...block, ...place };
  }

  stop(): Promise<void> {
    this.isOver = true;
    return this.tracks.close();
  }

  private get isStale(): boolean {
    return this.target !== undefined || this.isOver;
  }

  private async *play(target: SeekTarget): AsyncGenerator<AudioBlock, void> {
    const { tracks, options } = this;
    const { blockFrames = 4096 } = options;
    let track = await tracks.present;
    const { output, isPastLoop } = startAt(track, target, options.rate);
    let [at, mayLoop, hasPushed] = [track.start + output.firstInput, !isPastLoop, false];
    while (!this.isStale) {
      const { source, resource } = track;
      const { spec, lossesMet } = resource;
      const repeats = mayLoop && tracks.loopsLeft > 0;
      if (repeats && track.loopStart >= track.loopStop) throw emptyLoop(track);
      const loops = repeats && at <= track.loopStop;
      const frames = Math.ceil((blockFrames * spec.rate) / (options.rate ?? spec.rate));
      const stop = Math.min(at + frames, loops ? track.loopStop : track.stop);
      if (stop > at) {
        const data = (await drive(source, resource.read(at, (at = stop)))) as Float32Array;
        output.push({ ...spec, data }, resource.lossesMet > lossesMet);
        hasPushed = true;
        yield* output.blocks(blockFrames);
        continue;
      }
      if (loops) {
        tracks.loopsLeft--;
        at = track.loopStart;
      } else {
        if (!(await tracks.hasNext()) || this.isStale) break;
        tracks.moveTo((tracks.index ?? 0) + 1);
        track = await tracks.present;
        [at, mayLoop] = [track.start, true];
        if (!hasPushed) return yield* this.play(0);
      }
      if (options.positions === 'restart') output.cue(at, track.resource.spec);
    }
    output.end();
    yield* output.blocks(blockFrames);
  }
}

/** Starts at the output frame nearest to `target`, whose filter hears the real audio before it. */
function startAt(track: PlayedTrack, target: SeekTarget, rate?: number): { output: PlayOutput; isPastLoop: boolean } {
  const { spec, storedRate } = track.resource;
  const frame = (typeof target === 'number' ? target : target.sample / storedRate) * spec.rate;
  const rateOut = rate ?? spec.rate;
  const length = resampledLength(track.stop - track.start, spec.rate, rateOut);
  const first = Math.max(0, Math.min(length, Math.round(((frame - track.start) * rateOut) / spec.rate)));
  const isPastLoop = track.start + (first * spec.rate) / rateOut > Math.max(track.loopStop, track.start);
  return { output: new PlayOutput(spec, rate, track.start, first), isPastLoop };
}

function emptyLoop({ start, stop }: PlayedTrack): AudioError {
  return new AudioError('INVALID_ARGUMENT', `The loop holds none of the samples ${start} to ${stop}, which are played`);
}

import { AudioError } from '../common/errors.js';
import { allocate } from './allocate.js';
import { type LogMel, logMelFrames, logMelOfClips } from './log-mel.js';
import type { ResolvedLogMel } from './log-mel-options.js';
import { FrameQueue } from './resampling/frame-queue.js';
import { firstFrameStart, readPadded } from './spectral/framing.js';

/** Throws unless each frame depends on its own samples alone. */
export function checkLive({ preset, log, topDb, normalize }: ResolvedLogMel): void {
  if (topDb !== null && log !== 'none') {
    const problem = `topDb, which is ${topDb} for the ${preset} preset, needs the largest value of the whole clip`;
    const text = "Set topDb: null, or use the 'kaldi', 'yamnet' or 'vggish' preset";
    throw new AudioError('INVALID_ARGUMENT', `${problem}, which a live stream lacks. ${text}`, { argument: 'topDb' });
  }
  if (normalize) {
    const problem = 'normalize needs the mean of the whole clip, which a live stream lacks';
    const text = "Set scale and shift from your training data's mean and deviation instead";
    throw new AudioError('INVALID_ARGUMENT', `${problem}. ${text}`, { argument: 'normalize' });
  }
}

/** The log-mel frames of a signal that arrives in pieces. They are those of the whole, bit for bit. */
export class LiveLogMel {
  /** Frames given so far. */
  emitted = 0;
  private readonly queue: FrameQueue;

  /** The settings must pass {@link checkLive}. */
  constructor(
    private readonly channels: number,
    private readonly rate: number,
    readonly settings: ResolvedLogMel,
  ) {
    this.queue = new FrameQueue(channels, 0);
  }

  /** Samples taken so far. */
  get received(): number {
    return this.queue.end;
  }

  /** Takes interleaved samples, and gives the frames that no later sample can change, if there are any. */
  push(samples: Float32Array): LogMel | undefined {
    const { settings } = this;
    this.queue.extend(samples.length / this.channels).set(samples);
    const start = firstFrameStart(settings);
    const whole = Math.floor((this.received - start - settings.window) / settings.stride) + 1;
    // A mirror image before the start reaches as far into the signal.
    if (this.received <= -start) return undefined;
    return this.take(Math.min(whole, logMelFrames(this.received, settings)));
  }

  /** Gives the frames that reach past the end, if there are any. */
  end(): LogMel | undefined {
    return this.take(logMelFrames(this.received, this.settings));
  }

  /** The first sample that is still needed: by the next frame, or by a mirror image after the end. */
  private get firstNeeded(): number {
    const { settings } = this;
    const next = firstFrameStart(settings) + this.emitted * settings.stride;
    return Math.max(0, Math.min(next, this.received - settings.window - 1));
  }

  private take(stop: number): LogMel | undefined {
    const { settings, channels, queue, firstNeeded, received } = this;
    if (stop <= this.emitted) {
      queue.dropBefore(firstNeeded);
      return undefined;
    }
    const held = allocate([received - firstNeeded, channels]);
    queue.read(firstNeeded, held);
    const start = firstFrameStart(settings) + this.emitted * settings.stride;
    const samples = (stop - this.emitted - 1) * settings.stride + settings.window;
    const padded = allocate([channels, samples]);
    for (let channel = 0; channel < channels; channel++) {
      const whole = { data: held, offset: channel - firstNeeded * channels, step: channels, length: received };
      readPadded(whole, start, padded.subarray(channel * samples, (channel + 1) * samples), settings);
    }
    this.emitted = stop;
    queue.dropBefore(this.firstNeeded);
    const unpadded: ResolvedLogMel = { ...settings, padding: 'none', dropLastFrame: false };
    return logMelOfClips(padded, { clips: channels, samples, channels: 1 }, this.rate, unpadded);
  }
}

// A dataset's work on one source: read, decode, crop, mix, resample, augment and compute features.
import { AudioError } from '../../common/errors.js';
import { checkLimit, resolveLimits } from '../../common/limits.js';
import { channelsLast, logMel, type LogMelOptions } from '../../dsp/log-mel.js';
import { type CepstrumOptions, mfcc } from '../../dsp/mfcc.js';
import { allocateSamples, type Samples } from '../../dsp/samples.js';
import { wantsPart } from '../../resource/decode.js';
import { checkRange, type LoadOptions, type RangeOptions } from '../../resource/options.js';
import type { Job, Task } from '../job.js';
import { release } from '../release.js';
import { applySpeed, type Augmentation, augmentWave, maskClip } from './augment.js';
import { openKept } from './kept.js';

/** What to make of a source. */
export interface ClipRequest {
  /** The segment, in place of the range in the options. */
  range?: RangeOptions;
  /** Where the `desiredSamples` lie in a longer source, from 0 for its start to just under 1 for its end. */
  cropAt?: number;
  logMel?: LogMelOptions;
  mfcc?: LogMelOptions & CepstrumOptions;
  augment?: Augmentation;
}

/** Samples as `[samples, channels]`, or features as `[frames, mels, channels]`. */
export interface Clip {
  data: Samples;
  shape: number[];
  rate: number;
}

const WHOLE: RangeOptions = { start: undefined, stop: undefined, offset: undefined, duration: undefined };

/** A segment past the end would pass for silence. Most often its times are in another unit. */
function reportEmpty({ start = 0, stop = Infinity, offset, duration }: RangeOptions, options: LoadOptions): void {
  if (stop === start || duration === 0) return;
  const place = offset === undefined ? `sample ${start}` : `${offset} s`;
  const warning = new AudioError(
    'INVALID_ARGUMENT',
    `the recording has no audio from ${place} on, where a segment starts`,
  );
  if (options.strict) throw warning;
  options.onWarning?.(warning);
}

/** The clip at its final speed and length, and how many of its samples are not padding. */
async function readClip(task: Task<ClipRequest>, options: LoadOptions): Promise<[clip: Clip, heard: number]> {
  const { range, cropAt = 0, augment } = task.input;
  const { desiredSamples = -1 } = options;
  if (range) checkRange(range);
  // In Node 20, a spread that adds a field costs microseconds, and gives each clip's options a hidden class of their own.
  const unfitted = Object.assign({}, options, range && WHOLE, range, { desiredSamples: undefined });
  const { resource, run, close } = await openKept(task, unfitted, range !== undefined || wantsPart(options));
  try {
    const { samples, channels, rate, dtype } = resource.spec;
    if (range && samples === 0) reportEmpty(range, options);
    const speed = augment?.speed ?? 1;
    const length = desiredSamples < 0 ? Math.round(samples / speed) : desiredSamples;
    const needed = desiredSamples < 0 ? samples : Math.ceil(length * speed);
    const values = Math.max(length, needed) * channels;
    checkLimit(resolveLimits(options.limits), 'values', values, 'The number of values in the clip');
    const kept = Math.min(needed, samples);
    const start = Math.floor(cropAt * (samples - kept + 1));
    let data = allocateSamples(dtype, needed * channels);
    await run(resource.read(start, start + kept, data.subarray(0, kept * channels)));
    if (speed !== 1) data = applySpeed(data as Float32Array, channels, speed, length);
    return [{ data, shape: [length, channels], rate }, Math.min(length, Math.round(kept / speed))];
  } finally {
    close();
  }
}

/** The features that the request asks for, or else the samples. */
function features(wave: Clip, request: ClipRequest): Clip {
  const { data, shape, rate } = wave;
  const options = request.mfcc ?? request.logMel;
  if (!options) return wave;
  const planes = (request.mfcc ? mfcc : logMel)(data as Float32Array, shape[1], rate, options);
  release(data);
  const [channels, frames, bands] = planes.shape;
  return { data: channelsLast(planes), shape: [frames, bands, channels], rate };
}

export const job: Job<ClipRequest, Clip> = {
  name: 'clip',
  async run(task, options) {
    const { augment } = task.input;
    const [wave, heard] = await readClip(task, options);
    if (augment) await augmentWave(wave, heard, augment, task.extras ?? [], options);
    const clip = features(wave, task.input);
    if (augment) maskClip(clip, augment);
    return clip;
  },
};

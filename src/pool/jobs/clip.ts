// A dataset's work on one source: read, decode, crop, mix, resample and compute features.
import { checkLimit, resolveLimits } from '../../common/limits.js';
import { logMel, type LogMelOptions } from '../../dsp/log-mel.js';
import { allocateSamples, type Samples } from '../../dsp/samples.js';
import { type LoadOptions, wantsPart } from '../../resource/decode.js';
import type { Parser } from '../../source/input.js';
import type { ReadableResource } from '../../resource/resource.js';
import type { Job } from '../job.js';
import { release } from '../release.js';
import { openResource } from './open.js';

/** What to make of a source. */
export interface ClipRequest {
  /** Its place among the dataset's sources. */
  index: number;
  /** Where the `desiredSamples` lie in a longer source, from 0 for its start to just under 1 for its end. */
  cropAt?: number;
  logMel?: LogMelOptions;
}

/** Samples as `[samples, channels]`, or features as `[frames, mels, channels]`. */
export interface Clip {
  data: Samples;
  shape: number[];
  rate: number;
}

function* readCrop(resource: ReadableResource, cropAt: number, options: LoadOptions): Parser<Samples> {
  const { samples, channels, dtype } = resource.spec;
  const length = options.desiredSamples ?? samples;
  checkLimit(resolveLimits(options.limits), 'values', length * channels, 'The number of values in the crop');
  const crop = allocateSamples(dtype, length * channels);
  const kept = Math.min(length, samples);
  const start = Math.floor(cropAt * (samples - kept + 1));
  yield* resource.read(start, start + kept, crop.subarray(0, kept * channels));
  return crop;
}

/** Time comes first, so that a batch pads along it, and channels last, as convolutions expect. */
function features(samples: Float32Array, channels: number, rate: number, options: LogMelOptions): Clip {
  const { data: planes, shape: planarShape } = logMel(samples, channels, rate, options);
  release(samples);
  const [, frames, mels] = planarShape;
  const size = frames * mels;
  const data = channels === 1 ? planes : planes.map((_, i) => planes[(i % channels) * size + Math.floor(i / channels)]);
  return { data, shape: [frames, mels, channels], rate };
}

export const job: Job<ClipRequest, Clip> = {
  url: import.meta.url,
  async run({ source, input: { cropAt, logMel } }, options) {
    const unfitted = cropAt === undefined ? options : { ...options, desiredSamples: undefined };
    const { resource, run, close } = await openResource(source, unfitted, wantsPart(options));
    try {
      const { samples, channels, rate } = resource.spec;
      const data = await run(cropAt === undefined ? resource.read(0, samples) : readCrop(resource, cropAt, options));
      if (logMel) return features(data as Float32Array, channels, rate, logMel);
      return { data, shape: [data.length / channels, channels], rate };
    } finally {
      close();
    }
  },
};

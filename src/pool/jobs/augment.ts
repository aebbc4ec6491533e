// Applies to one clip what the calling thread has drawn for it.
import { AudioError } from '../../common/errors.js';
import { randomFor } from '../../common/random.js';
import { convolve } from '../../dsp/convolve.js';
import { Resampler } from '../../dsp/resampler.js';
import { energyOf } from '../../dsp/samples.js';
import { applyMasks, type Masking } from '../../dsp/spectral/masks.js';
import type { JobOptions, TaskSource } from '../job.js';
import { release } from '../release.js';
import { openKept } from './kept.js';

/** Speeds are multiples of one over this, so that the resampler needs few filters. */
export const SPEED_STEPS = 100;
/** How much of an impulse response is read. */
const RESPONSE_SECONDS = 20;

/** The options that describe the clips, and not the recordings that are added to them. */
const OF_THE_CLIP = Object.fromEntries(
  'format track start stop offset duration desiredChannels desiredSamples'.split(' ').map((name) => [name, undefined]),
);

/** The steps that one clip gets. `extra` is a place in its task's `extras`. */
export interface Augmentation {
  speed?: number;
  reverb?: { extra: number };
  /** `at` is where to start in the noise, from 0 to just under 1. */
  noise?: { extra: number; at: number; snr: number };
  /** In decibels. */
  gain?: number;
  timeMask?: Masking;
  freqMask?: Masking;
  /** The keys of the random numbers that place the masks. */
  keys: number[];
}

/** The parts of a clip that augmentation needs. */
interface Shaped {
  data: Float32Array | Int32Array;
  shape: number[];
  rate: number;
}

/** `length` samples of the audio played `speed` times as fast, which changes its pitch too. It uses up `samples`. */
export function applySpeed(samples: Float32Array, channels: number, speed: number, length: number): Float32Array {
  const resampler = new Resampler(Math.round(speed * SPEED_STEPS), SPEED_STEPS, channels);
  resampler.push(samples);
  resampler.end();
  release(samples);
  const changed = new Float32Array(length * channels);
  resampler.pull(changed);
  return changed;
}

function scale(values: Float32Array, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}

/** Up to `length` samples of a noise or response, in mono at `rate`, from a place between 0 and 1. */
async function readExtra(
  extra: TaskSource,
  { rate, length, at }: { rate: number; length: number; at: number },
  options: JobOptions,
): Promise<Float32Array> {
  const given = { ...extra, key: `${rate} Hz ${extra.key}` };
  const { resource, run, close } = await openKept(given, { ...options, ...OF_THE_CLIP, rate, mono: true }, true);
  try {
    const { samples } = resource.spec;
    if (samples === 0) throw new AudioError('INVALID_ARGUMENT', 'it holds no samples', { source: extra.name });
    const kept = Math.min(length, samples);
    const start = Math.floor(at * (samples - kept + 1));
    return (await run(resource.read(start, start + kept))) as Float32Array;
  } finally {
    close();
  }
}

/** The response's peak, the direct sound, stays where the sample was. The clip keeps its length and its energy. */
function reverberate(samples: Float32Array, channels: number, response: Float32Array): void {
  let peak = 0;
  for (let i = 1; i < response.length; i++) if (Math.abs(response[i]) > Math.abs(response[peak])) peak = i;
  const before = energyOf(samples);
  convolve(samples, channels, response, peak);
  const after = energyOf(samples);
  if (after > 0) scale(samples, Math.sqrt(before / after));
}

/** Adds the noise to every channel, over and over if it is short. The ratio holds for the first `heard` samples. */
function addNoise(samples: Float32Array, channels: number, heard: number, noise: Float32Array, snr: number): void {
  const noiseEnergy = Math.floor(heard / noise.length) * energyOf(noise) + energyOf(noise, heard % noise.length);
  if (noiseEnergy === 0) return;
  const factor = Math.sqrt(energyOf(samples, heard * channels) / channels / noiseEnergy) * 10 ** (-snr / 20);
  for (let i = 0, at = 0; i < samples.length; at = at + 1 === noise.length ? 0 : at + 1) {
    for (let channel = 0; channel < channels; channel++) samples[i++] += factor * noise[at];
  }
}

/** Applies reverberation, noise and gain in place. The samples after the first `heard` are padding. */
export async function augmentWave(
  { data, shape: [length, channels], rate }: Shaped,
  heard: number,
  { reverb, noise, gain }: Augmentation,
  extras: readonly TaskSource[],
  options: JobOptions,
): Promise<void> {
  if (heard === 0) return;
  const samples = data as Float32Array;
  if (reverb) {
    const wanted = { rate, length: RESPONSE_SECONDS * rate, at: 0 };
    const response = await readExtra(extras[reverb.extra], wanted, options);
    if (energyOf(response) === 0) {
      throw new AudioError('INVALID_ARGUMENT', 'the impulse response is silent', { source: extras[reverb.extra].name });
    }
    reverberate(samples, channels, response);
  }
  if (noise) {
    const added = await readExtra(extras[noise.extra], { rate, length, at: noise.at }, options);
    addNoise(samples, channels, heard, added, noise.snr);
  }
  if (gain !== undefined) scale(samples, 10 ** (gain / 20));
}

/** Applies the masks in place, alike in all channels. Time is the first axis, and frequency the second. */
export function maskClip({ data, shape }: Shaped, { timeMask, freqMask, keys }: Augmentation): void {
  [timeMask, freqMask].forEach((masking, axis) => {
    if (!masking || data.length === 0) return;
    const [lines, extent] = [axis === 0 ? 1 : shape[0], shape[axis]];
    const layout = { clips: lines, samples: extent, channels: data.length / lines / extent };
    let draws = 0;
    const randomBelow = (bound: number): number => Math.floor(randomFor(...keys, axis, draws++) * bound);
    applyMasks(data, layout, { ...masking, param: Math.min(masking.param, extent) }, randomBelow);
  });
}

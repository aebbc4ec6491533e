import * as tf from '@tensorflow/tfjs-core';
import { checkOptionNames, checkInteger, checkNumber, invalidArgument } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { energyOf } from '../../dsp/samples.js';
import type { WaveLayout } from '../../dsp/waves.js';
import { runOnHost } from './host-op.js';
import { floatsOf, layoutAround, type Operand, timeAxis, type TimeAxisOptions, toTensor } from './operands.js';

/** Options of {@link mix}. */
export interface MixOptions extends TimeAxisOptions {
  /** The sample of the noise to start from. Default 0. */
  offset?: number;
}

/**
 * Adds noise, scaled so that the mean power of each clip of `signal` is `snr` decibels above it. The noise is looped or
 * cut to the signal's length, and one clip or channel of it serves for all. `snr` may be an array with a value for each
 * clip of a batch. Nothing is clipped, and a silent clip stays silent.
 *
 * ```js
 * tfio.audio.mix(tf.ones([4]), tf.tensor1d([5, -5]), 20).print(); // [1.1, 0.9, 1.1, 0.9]
 * ```
 */
export function mix<T extends tf.Tensor>(
  signal: T | tf.TensorLike,
  noise: Operand,
  snr: number | readonly number[],
  options: MixOptions = {},
): T {
  return tf.tidy(() => {
    const clean = toTensor('signal', signal, 1, 3);
    const added = toTensor('noise', noise, 1, 3);
    checkOptionNames(options, ['offset', 'axis']);
    const offset = checkInteger('offset', options.offset ?? 0, 0);
    const layout = layoutAround(clean.shape, timeAxis('signal', clean.shape, options.axis));
    const noiseAxis = added.rank === clean.rank ? options.axis : undefined;
    const noiseLayout = layoutAround(added.shape, timeAxis('noise', added.shape, noiseAxis));
    for (const extent of ['clips', 'channels'] as const) {
      if (noiseLayout[extent] === 1 || noiseLayout[extent] === layout[extent]) continue;
      throw invalidArgument(
        `the number of ${extent} in noise`,
        `1 or the signal's ${layout[extent]}`,
        noiseLayout[extent],
      );
    }
    if (added.size === 0 && clean.size > 0) throw invalidArgument('the shape of noise', 'not empty', added.shape);
    const ratios = Array.isArray(snr) ? Array.from(snr) : Array<unknown>(layout.clips).fill(snr);
    if (ratios.length !== layout.clips) throw invalidArgument('snr', `a number or an array of ${layout.clips}`, snr);
    const decibels = ratios.map((ratio) => checkNumber('snr', ratio));

    const forward = (noiseValues: Float32Array): Float32Array =>
      addAtRatios(floatsOf(clean), fit(noiseValues, noiseLayout, layout, offset), decibels);
    return runOnHost(added, { name: 'mix', shape: clean.shape, forward, otherInput: clean }) as T;
  });
}

/** The noise, looped and repeated to fill the layout `to`. */
function fit(noise: Float32Array, from: WaveLayout, to: WaveLayout, offset: number): Float32Array {
  const fitted = new Float32Array(to.clips * to.samples * to.channels);
  const channelStep = from.channels === 1 ? 0 : 1;
  for (let clip = 0, at = 0; clip < to.clips; clip++) {
    const first = (clip % from.clips) * from.samples;
    for (let i = 0, sample = offset % from.samples; i < to.samples; i++) {
      const frame = (first + sample) * from.channels;
      for (let channel = 0; channel < to.channels; channel++) fitted[at++] = noise[frame + channel * channelStep];
      if (++sample === from.samples) sample = 0;
    }
  }
  return fitted;
}

/** Scales each clip of `noise` and adds the signal to it, in place. */
function addAtRatios(signal: Float32Array, noise: Float32Array, decibels: number[]): Float32Array {
  const size = signal.length / decibels.length;
  decibels.forEach((snr, clip) => {
    const [start, end] = [clip * size, (clip + 1) * size];
    const signalEnergy = energyOf(signal.subarray(start, end));
    const noiseEnergy = energyOf(noise.subarray(start, end));
    if (noiseEnergy === 0 && signalEnergy > 0) {
      throw new AudioError('INVALID_ARGUMENT', 'noise is silent over the part that is used, so no gain gives this snr');
    }
    const gain = signalEnergy === 0 ? 0 : Math.sqrt(signalEnergy / noiseEnergy) * 10 ** (-snr / 20);
    for (let i = start; i < end; i++) noise[i] = signal[i] + gain * noise[i];
  });
  return noise;
}

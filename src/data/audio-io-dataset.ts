import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { AudioIOTensor } from '../audio/audio-io-tensor.js';
import { checkChoice, checkInteger } from '../common/arguments.js';
import { checkLimit, resolveLimits } from '../common/limits.js';
import { warnOfUnknownOptions } from '../common/warnings.js';
import { allocateSamples, type Samples } from '../dsp/samples.js';
import { Windowing } from '../dsp/windowing.js';
import { tensorOfSamples, unwrapTensor } from '../ops/tensors.js';
import { LOAD_OPTION_NAMES } from '../resource/decode.js';
import { checkDecodeOptions, type LoadOptions } from '../resource/options.js';
import { Lifetime } from '../source/lifetime.js';
import type { AudioSource } from '../source/open.js';
import { resolveSourceOptions } from '../source/options.js';
import { DeferredDataset } from './deferred-dataset.js';
import { deferredElements } from './deferred.js';
import { openResource } from '../pool/jobs/open.js';
import { loadOptionsOf } from '../pool/run-job.js';
import { borrowed, isRemote } from '../pool/sources.js';
import { timeSlicer } from '../pool/time-slices.js';

/** Options of {@link AudioIODataset}. All of `load`'s apply, and with `rate`, lengths are in the new rate. */
export interface AudioIODatasetOptions extends LoadOptions {
  /** Samples in a window. */
  frameLength: number;
  /** Samples from the start of one window to the start of the next. By default `frameLength`. */
  frameStep?: number;
  /** True to pad the windows that run past the end with zeros. By default they are left out, as in `tf.signal.frame`. */
  padEnd?: boolean;
}

type Settings = AudioIODatasetOptions & { frameStep: number; padEnd: boolean };

/** A window before it becomes a tensor. */
interface Window {
  /** Its samples, interleaved. */
  data: Samples;
  /** How many channels they have. */
  channels: number;
}

/** The most samples that are decoded at once. */
const PIECE_SAMPLES = 65536;

function resolveOptions(options: AudioIODatasetOptions): Settings {
  checkDecodeOptions(options);
  resolveSourceOptions(options);
  warnOfUnknownOptions(options, [...LOAD_OPTION_NAMES, 'frameLength', 'frameStep', 'padEnd']);
  const frameLength = checkInteger('frameLength', options.frameLength, 1);
  const frameStep = checkInteger('frameStep', options.frameStep ?? frameLength, 1);
  return { ...options, frameStep, padEnd: checkChoice('padEnd', options.padEnd ?? false, [true, false]) };
}

function windowCount(samples: number, { frameLength, frameStep, padEnd }: Settings): number {
  return padEnd ? Math.ceil(samples / frameStep) : Math.max(0, Math.floor((samples - frameLength) / frameStep) + 1);
}

/** Decodes each sample once, however much the windows overlap. */
async function* windowsOf(source: AudioSource, settings: Settings): AsyncGenerator<Window, void> {
  const { frameLength, frameStep } = settings;
  const lifetime = new Lifetime(undefined, settings.signal);
  const { resource, run, close } = await openResource({ source }, settings, true);
  try {
    const { samples, channels, dtype } = resource.spec;
    checkLimit(resolveLimits(settings.limits), 'values', frameLength * channels, 'The number of values in a window');
    const pause = timeSlicer();
    const windows = new Windowing(channels, frameStep);
    for (let index = 0, count = windowCount(samples, settings); index < count; index++) {
      await pause();
      lifetime.check();
      // Where a seek would change the samples a little, what lies between two windows is decoded too.
      if (resource.seeksExactly) windows.skipGap();
      for (let from, stop = Math.min(windows.next + frameLength, samples); (from = windows.end) < stop;) {
        const space = windows.extend(Math.min(stop - from, PIECE_SAMPLES), dtype);
        await run(resource.read(from, windows.end, space));
      }
      const data = windows.cut(allocateSamples(dtype, frameLength * channels));
      yield { data, channels };
    }
  } finally {
    close();
  }
}

const sourceOf = (input: AudioSource | Tensor): AudioSource => borrowed(unwrapTensor(input));
/** Damage is reported by the passes that read the audio, and not once more by a look at its headers. */
const quietly = (settings: Settings): LoadOptions => ({ ...loadOptionsOf(settings), onWarning() {} });

/**
 * Consecutive `[frameLength, channels]` windows of one recording of any length, as a `tf.data.Dataset`. Only the window
 * in hand is in memory, and the source is open only during a pass.
 *
 * @example
 * const seconds = tfio.audio.AudioIODataset.from('speech.flac', { frameLength: 16000, frameStep: 8000 });
 * await seconds.forEachAsync((window) => console.log(window.shape));
 */
export class AudioIODataset extends DeferredDataset<Tensor2D, Window> {
  /** Samples a second. Like `size`, it is known for a URL, a `Blob` or your own source only through `open`. */
  readonly rate?: number;

  private constructor(source: AudioSource, settings: Settings, headers?: AudioIOTensor) {
    headers?.dispose();
    const size = headers ? windowCount(headers.shape[0], settings) : null;
    const windows = deferredElements((signal) => windowsOf(source, { ...settings, signal }), size, settings.signal);
    super(windows, ({ data, channels }) => tensorOfSamples(data, channels));
    this.rate = headers?.rate;
  }

  /** The windows of any source. The headers of a file or of bytes are read at once, and nothing is fetched yet. */
  static from(input: AudioSource | Tensor, options: AudioIODatasetOptions): AudioIODataset {
    const [source, settings] = [sourceOf(input), resolveOptions(options)];
    return new AudioIODataset(
      source,
      settings,
      isRemote(source) || settings.fallback ? undefined : new AudioIOTensor(source, quietly(settings)),
    );
  }

  /** Like {@link from}, but waits for the headers, so that `size` and `rate` are known for any source. */
  static async open(input: AudioSource | Tensor, options: AudioIODatasetOptions): Promise<AudioIODataset> {
    const [source, settings] = [sourceOf(input), resolveOptions(options)];
    return new AudioIODataset(source, settings, await AudioIOTensor.open(source, quietly(settings)));
  }
}

import { checkInteger } from '../../common/arguments.js';
import { RecentCache } from '../cache.js';
import type { ChannelView } from '../waves.js';

/** The values of {@link Framing.padding}. */
export const PADDINGS = ['end', 'none', 'center', 'reflect', 'symmetric'] as const;
/** The values of {@link Framing.windowFunction}. */
export const WINDOW_FUNCTIONS = [
  'tensorflow',
  'hann',
  'hamming',
  'symmetric-hann',
  'symmetric-hamming',
  'povey',
] as const;
/** The longest FFT or window. */
export const MAX_FRAME_SIZE = 2 ** 20;

/** How a signal is cut into frames. */
export interface Framing {
  /** Size of the FFT. */
  nfft: number;
  /** Samples in a frame. */
  window: number;
  /** Samples from one frame to the next. */
  stride: number;
  /**
   * `'end'`: a frame starts at every stride, and zeros follow the signal. `'none'`: whole frames only. `'center'` and
   * `'reflect'`: a frame is centred on every stride, with zeros or a mirror image beyond the ends. `'symmetric'` is
   * Kaldi's `snip_edges=false`: a frame is centred in the middle of every stride, and the image repeats the end sample.
   */
  padding: (typeof PADDINGS)[number];
  /**
   * `'hann'` and `'hamming'` are periodic, and `'tensorflow'` is a Hann window that is symmetric at odd lengths only.
   * Kaldi's windows are the symmetric ones and `'povey'`, a symmetric Hann window to the power of 0.85.
   */
  windowFunction: (typeof WINDOW_FUNCTIONS)[number];
}

/** What Kaldi does to each frame before its window, in this order. */
export interface Conditioning {
  /** Subtracts the frame's mean. */
  removeDc: boolean;
  /** Subtracts this share of the sample before from each sample, which lifts high frequencies. */
  preemphasis: number;
}

/** TensorFlow's framing, with the sizes checked. */
export function tensorflowFraming(nfft: number, window: number, stride: number, padding: 'end' | 'none'): Framing {
  checkInteger('nfft', nfft, 1, MAX_FRAME_SIZE);
  checkInteger('window', window, 1, MAX_FRAME_SIZE);
  checkInteger('stride', stride, 1);
  return { nfft, window, stride, padding, windowFunction: 'tensorflow' };
}

/** The least power of two that holds a window. */
export function fftSizeFor(window: number): number {
  return 2 ** Math.ceil(Math.log2(window));
}

/** How many frames a signal has. An empty one has none. */
export function frameCount(samples: number, { nfft, window, stride, padding }: Framing): number {
  if (padding === 'end' || samples === 0) return Math.ceil(samples / stride);
  if (padding === 'symmetric') return Math.floor((samples + Math.floor(stride / 2)) / stride);
  const lastStart = samples - (padding === 'none' ? window : nfft % 2);
  return Math.max(0, Math.floor(lastStart / stride) + 1);
}

/** The sample at which the first frame's window starts. */
export function firstFrameStart({ nfft, window, stride, padding }: Framing): number {
  if (padding === 'symmetric') return Math.floor(stride / 2) - (window >> 1);
  return padding === 'end' || padding === 'none' ? 0 : ((nfft - window) >> 1) - (nfft >> 1);
}

const windows = new RecentCache<Float32Array>(8);

/** The window's values. As in TensorFlow, those beyond the FFT's size are cut off. */
export function windowValues({ nfft, window, windowFunction }: Framing): Float32Array {
  const values = windows.get(`${windowFunction} ${window}`, () => {
    if (window === 1) return Float32Array.of(1);
    const periodic = windowFunction === 'hann' || windowFunction === 'hamming';
    const period = periodic ? window : window - (windowFunction === 'tensorflow' ? window % 2 : 1);
    const mean = windowFunction.endsWith('hamming') ? 0.54 : 0.5;
    const raisedCosine = (i: number): number => mean - (1 - mean) * Math.cos((2 * Math.PI * i) / period);
    return Float32Array.from({ length: window }, (_, i) => raisedCosine(i) ** (windowFunction === 'povey' ? 0.85 : 1));
  });
  return values.subarray(0, nfft);
}

/** Fills `target` with the samples from `start` on, padded wherever that is outside the signal. */
export function readPadded(channel: ChannelView, start: number, target: Float32Array, { padding }: Framing): void {
  const { data, offset, step, length } = channel;
  const from = Math.min(Math.max(0, -start), target.length);
  const to = Math.max(from, Math.min(target.length, length - start));
  if (step === 1) target.set(data.subarray(offset + start + from, offset + start + to), from);
  else for (let i = from; i < to; i++) target[i] = data[offset + (start + i) * step];

  if (padding !== 'reflect' && padding !== 'symmetric') {
    target.fill(0, 0, from).fill(0, to);
    return;
  }
  const repeated = Number(padding === 'symmetric');
  const period = Math.max(1, 2 * (length - 1 + repeated));
  const mirrored = (index: number): number => {
    const folded = (index < 0 ? -index - repeated : index) % period;
    return data[offset + Math.min(folded, period - repeated - folded) * step];
  };
  for (let i = 0; i < from; i++) target[i] = mirrored(start + i);
  for (let i = to; i < target.length; i++) target[i] = mirrored(start + i);
}

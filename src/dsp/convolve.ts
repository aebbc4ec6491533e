import { RealFft } from './spectral/fft.js';
import { COMPLEX_BYTES, LANES, Workspace } from './spectral/workspace.js';

/** Below this size, the calls to the kernel cost more than the FFT. */
const LEAST_FFT_SIZE = 1024;

/**
 * Filters each channel of interleaved samples in place, by overlap-add with a block in each lane. Tap `origin` of the
 * response has no delay, and what falls outside the samples is dropped.
 */
export function convolve(samples: Float32Array, channels: number, response: Float32Array, origin: number): void {
  const frames = samples.length / channels;
  const firstTap = Math.max(0, origin - frames);
  const taps = response.subarray(firstTap, origin + frames);
  const shift = origin - firstTap;
  const leastBlock = Math.min(taps.length, Math.ceil(frames / LANES));
  const size = Math.max(LEAST_FFT_SIZE, 2 ** Math.ceil(Math.log2(taps.length + leastBlock)));
  const block = size - taps.length;

  const workspace = new Workspace();
  const fft = new RealFft(workspace, size);
  const gains = workspace.allocate(fft.bins * COMPLEX_BYTES);
  const input = workspace.floats(fft.input, size * LANES).fill(0);
  for (let i = 0; i < taps.length * LANES; i++) input[i] = taps[Math.floor(i / LANES)] / size;
  workspace.floats(gains, fft.bins * 2 * LANES).set(workspace.floats(fft.forward(), fft.bins * 2 * LANES));

  const wet = new Float32Array(frames);
  for (let channel = 0; channel < channels; channel++) {
    for (let first = 0; first < frames; first += block * LANES) {
      input.fill(0);
      for (let lane = 0, start = first; lane < LANES; lane++, start += block) {
        const count = Math.min(block, frames - start);
        for (let i = 0; i < count; i++) input[i * LANES + lane] = samples[(start + i) * channels + channel];
      }
      const bins = fft.forward();
      workspace.kernel.multiplyComplex(bins, gains, fft.bins, 1, 1);
      const output = workspace.floats(fft.inverse(bins), size * LANES);
      for (let lane = 0, start = first - shift; lane < LANES; lane++, start += block) {
        const end = Math.min(size, frames - start);
        for (let i = Math.max(0, -start); i < end; i++) wet[start + i] += output[i * LANES + lane];
      }
    }
    for (let i = 0; i < frames; i++) samples[i * channels + channel] = wet[i];
    wet.fill(0);
  }
}

import { wasmBase64 } from './generated/channels.js';
import type { Samples } from './samples.js';
import { Kernel, scratch } from './wasm.js';

const kernel = new Kernel<{ averageStereo(frames: number): void }>(wasmBase64, scratch);
/** Few enough to stay in the processor's cache. */
const BLOCK_FRAMES = 4096;

function averageStereo(input: Float32Array, output: Samples): void {
  const heap = new Float32Array(kernel.reserve(8 * BLOCK_FRAMES));
  for (let at = 0; at < output.length; at += BLOCK_FRAMES) {
    const frames = Math.min(BLOCK_FRAMES, output.length - at);
    heap.set(input.subarray(2 * at, 2 * (at + frames)));
    kernel.exports.averageStereo(frames);
    output.set(heap.subarray(0, frames), at);
  }
}

/** Writes the mean of each frame of `input` to `output`. */
export function averageChannels(input: Samples, channels: number, output: Samples): void {
  if (channels === 2 && input instanceof Float32Array) return averageStereo(input, output);
  for (let frame = 0, at = 0; frame < output.length; frame++) {
    let sum = 0;
    for (let channel = 0; channel < channels; channel++) sum += input[at++];
    output[frame] = sum / channels;
  }
}

/** Copies the frames of `input` to `output`, dropping extra channels or repeating the last, as `decode_wav` does. */
export function fitChannels(input: Samples, channels: number, output: Samples, outputChannels: number): void {
  for (let channel = 0; channel < outputChannels; channel++) {
    let to = channel;
    for (let from = Math.min(channel, channels - 1); from < input.length; from += channels) {
      output[to] = input[from];
      to += outputChannels;
    }
  }
}

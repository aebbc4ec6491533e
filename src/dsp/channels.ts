import type { Samples } from './samples.js';

/** Writes the mean of each frame of `input` to `output`. */
export function averageChannels(input: Samples, channels: number, output: Samples): void {
  if (channels === 2) {
    for (let frame = 0; frame < output.length; frame++) output[frame] = (input[2 * frame] + input[2 * frame + 1]) * 0.5;
    return;
  }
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

import { interleaveStereo } from '../dsp/pcm.js';
import type { Samples } from '../dsp/samples.js';
import type { Pcm } from './codec.js';

/** Interleaves `frames` frames of `pcm`, from frame `from`, into `out` at index `at`. Integers need their bit depth. */
export function copyPcm(pcm: Pcm, from: number, frames: number, out: Samples, at: number, bitDepth = 32): void {
  const { data, starts, stride, scale, integers } = pcm;
  const first = from * stride;
  if (!(out instanceof Float32Array)) {
    const factor = integers ? 2 ** (bitDepth - 32) : scale * 2 ** (bitDepth - 1);
    copyIntegers(integers ?? data, pcm, first, frames, out.subarray(at), factor);
  } else if (
    scale === 1 &&
    stride === starts.length &&
    starts.every((start, channel) => start === starts[0] + channel)
  ) {
    out.set(data.subarray(starts[0] + first, starts[0] + first + frames * stride), at);
  } else if (starts.length === 2 && stride === 1) {
    const [left, right] = [starts[0] + first, starts[1] + first];
    out.set(interleaveStereo(data.subarray(left, left + frames), data.subarray(right, right + frames), scale), at);
  } else {
    starts.forEach((start, channel) =>
      copyChannel(data, start + first, stride, frames, out, at + channel, starts.length, scale),
    );
  }
}

function copyChannel(
  data: Float32Array,
  from: number,
  step: number,
  frames: number,
  out: Float32Array,
  at: number,
  outStep: number,
  scale: number,
): void {
  for (let i = 0; i < frames; i++) out[at + i * outStep] = data[from + i * step] * scale;
}

function copyIntegers(
  data: Samples,
  { starts, stride }: Pcm,
  first: number,
  frames: number,
  out: Int32Array,
  factor: number,
): void {
  for (let frame = 0, to = 0; frame < frames; frame++) {
    for (const start of starts) out[to++] = Math.floor(data[start + first + frame * stride] * factor);
  }
}

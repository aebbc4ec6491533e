/** What an encoder takes. */
export interface Wave {
  /** Interleaved samples: floats with full scale at ±1 or, for a lossless format, the integers to store. */
  data: Float32Array | Int32Array;
  /** The number of channels, in WAV order. */
  channels: number;
  /** The sample rate in Hz. */
  rate: number;
}

/** Frames given to an encoder at a time, which bounds its memory. */
const BLOCK_FRAMES = 16384;

/** The length in frames. */
export function frameCount({ data, channels }: Wave): number {
  return data.length / channels;
}

/** The same, or one frame of silence in place of none. */
export function nonEmpty(pcm: Wave): Wave {
  return pcm.data.length > 0 ? pcm : { ...pcm, data: new Float32Array(pcm.channels) };
}

/** The samples, a block of whole frames at a time. */
export function* blocksOf({ data, channels }: Wave): Generator<Float32Array | Int32Array> {
  const step = BLOCK_FRAMES * channels;
  for (let start = 0; start < data.length; start += step) yield data.subarray(start, start + step);
}

/** The samples clipped to ±1 and multiplied by `gain`, a block at a time, with an array for each channel. */
export function* planarBlocksOf(pcm: Wave, gain = 1): Generator<Float32Array[]> {
  const { channels } = pcm;
  for (const block of blocksOf(pcm)) {
    yield Array.from({ length: channels }, (_, channel) => {
      const plane = new Float32Array(block.length / channels);
      for (let i = 0; i < plane.length; i++) plane[i] = gain * Math.max(-1, Math.min(1, block[i * channels + channel]));
      return plane;
    });
  }
}

import { fitChannels } from '../../dsp/channels.js';
import { type Excerpt, type FrameSpec, Segment } from './segment.js';

/** The frames with as many channels as `spec` has. */
export function fitted({ data, channels }: Excerpt, spec: FrameSpec): Float32Array {
  const out = new Float32Array((data.length / channels) * spec.channels);
  fitChannels(data, channels, out, spec.channels);
  return out;
}

/**
 * What a filter with the input `spec` hears beyond a seam, where silence would be a step and so a click: `frames` frames
 * of the neighbour that ends there (`'before'`) or starts there (`'after'`), brought to that rate.
 */
export function across(neighbour: Excerpt, side: 'before' | 'after', spec: FrameSpec, frames: number): Float32Array {
  if (frames <= 0) return new Float32Array(0);
  const bridge = new Segment(neighbour, spec.rate, side === 'before' ? -frames : 0);
  const seam = side === 'before' ? neighbour.data.length / neighbour.channels : 0;
  bridge.push(mirrored(neighbour, seam + bridge.received, bridge.resampler.inputNeeded(frames)));
  return fitted({ ...neighbour, data: bridge.pull(frames) }, spec);
}

/** Frames from `first` on. Beyond either end the wave is turned half a circle, which keeps its value and slope. */
function mirrored({ data, channels }: Excerpt, first: number, frames: number): Float32Array {
  const within = (frame: number): number => Math.max(0, Math.min(data.length / channels - 1, frame));
  return new Float32Array(frames * channels).map((_, i) => {
    const [frame, channel] = [first + Math.floor(i / channels), i % channels];
    const edge = within(frame);
    return 2 * data[edge * channels + channel] - data[within(2 * edge - frame) * channels + channel];
  });
}

/** Hides a shift of part of a frame, by fading from the way that the audio would have gone on without it. */
export class Crossfade {
  private done = 0;

  constructor(private readonly from: Float32Array) {}

  /** Fades the next frames in, in place. */
  apply(data: Float32Array, channels: number): void {
    for (let i = 0; i < data.length && this.done < this.from.length; i++, this.done++) {
      const weight = (Math.floor(this.done / channels) + 1) / (this.from.length / channels + 1);
      data[i] = weight * data[i] + (1 - weight) * this.from[this.done];
    }
  }
}

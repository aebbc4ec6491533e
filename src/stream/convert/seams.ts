// Where the input changes rate, neither side's resampler can be given the other's frames. Silence in their place would
// be a step, and so a click. These two keep the wave's value and slope unbroken instead.

/** Frames over which `glide` spreads a shift. */
const GLIDE_FRAMES = 64;

/** A guess at the `frames` frames before or after `data`: the wave turned half a circle about its outermost frame. */
export function mirror(data: Float32Array, channels: number, frames: number, side: 'before' | 'after'): Float32Array {
  const last = data.length / channels - 1;
  const out = new Float32Array(frames * channels);
  const edge = side === 'before' ? 0 : last;
  for (let frame = 0; frame < frames; frame++) {
    const opposite = side === 'before' ? Math.min(last, frames - frame) : Math.max(0, last - 1 - frame);
    for (let channel = 0; channel < channels; channel++) {
      out[frame * channels + channel] = 2 * data[edge * channels + channel] - data[opposite * channels + channel];
    }
  }
  return out;
}

/**
 * Reads the start of `data` `shift` of a frame later, easing back to no shift, in place. `previous` is the frame that
 * was given out last, which lies at `shift - 1`.
 */
export function glide(data: Float32Array, previous: Float32Array, shift: number): void {
  const channels = previous.length;
  const frames = Math.min(GLIDE_FRAMES, data.length / channels - 1);
  const original = data.slice(0, (frames + 1) * channels);
  const slope = (i: number): number => {
    if (shift > 0) return original[i + channels] - original[i];
    return i < channels ? (original[i] - previous[i]) / (1 - shift) : original[i] - original[i - channels];
  };
  for (let i = 0; i < frames * channels; i++) data[i] += shift * (1 - Math.floor(i / channels) / frames) * slope(i);
}

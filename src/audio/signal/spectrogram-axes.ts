import { warnOnce } from '../../common/warnings.js';
import { USUAL_CHANNELS } from './operands.js';

/** No spectrogram has as few bins as stereo has channels. */
const STEREO = 2;
/** A spectrogram seldom has as few frames or bins as 7.1 has channels. */
const SURROUND = 8;

/**
 * The axis of the bins in `[..., frames, bins]`, as the ops give, or `[..., frames, bins, channels]`, as datasets give.
 * With the name of an `op`, it warns once if the shape fits both.
 */
export function binsAxis(shape: number[], op?: string): number {
  const last = shape.length - 1;
  if (last < 2) return last;
  const [frames, bins, channels] = shape.slice(-3);
  if (channels <= STEREO) return last - 1;
  // Read the other way, a batch would have as many channels as these are frames.
  if (last > 2 && channels <= SURROUND && Math.min(frames, bins) > SURROUND) return last - 1;
  const isArray = last > 2 && channels <= USUAL_CHANNELS && frames > USUAL_CHANNELS;
  if (bins <= SURROUND || (channels > SURROUND && !isArray)) return last;
  const channelsLast = frames > SURROUND;
  const reading = channelsLast ? '[..., frames, bins, channels]' : '[..., frames, bins]';
  if (op) warnOnce(op, () => `${op} takes the unclear shape [${shape.join(', ')}] for ${reading}. Set the option axis`);
  return channelsLast ? last - 1 : last;
}

/** Whether the bins come before the frames, which lie on `axis`: nothing follows those but, perhaps, stereo's channels. */
export function hasBinsFirst(shape: number[], axis: number): boolean {
  return shape.slice(axis + 1).every((length) => length <= STEREO);
}

/** The permutation that exchanges two axes, and so also undoes itself. */
export function exchanging(rank: number, a: number, b: number): number[] {
  return Array.from({ length: rank }, (_, axis) => (axis === a ? b : axis === b ? a : axis));
}

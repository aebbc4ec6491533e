import { AudioError } from '../../common/errors.js';
import { warnByDefault } from '../../common/warnings.js';

/** No spectrogram has as few bins as stereo has channels. */
const STEREO = 2;
/** A last axis longer than 7.1's channels is always bins. */
const SURROUND = 8;

const warnedOps = new Set<string>();

/**
 * The axis of the bins in `[..., frames, bins]`, as the ops give, or `[..., frames, bins, channels]`, as datasets give.
 * With the name of an `op`, it warns once if the shape fits both.
 */
export function binsAxis(shape: number[], op?: string): number {
  const last = shape.length - 1;
  if (last < 2 || shape[last] > SURROUND) return last;
  if (shape[last] <= STEREO) return last - 1;
  // With surround channels last, the two axes before them would be frames and bands, which are longer.
  const [first, second] = shape.slice(-3);
  if (Math.min(first, second) <= SURROUND) return last;
  if (last > 2) return last - 1;
  // A clip mostly has more frames than bands, and a batch fewer clips than frames. 8 bands are likelier than 7.1.
  const channelsLast = first > second && shape[last] < SURROUND;
  if (op && !warnedOps.has(op)) {
    warnedOps.add(op);
    const reading = channelsLast ? '[frames, bins, channels]' : '[batch, frames, bins]';
    const problem = `${op} takes the unclear shape [${shape.join(', ')}] for ${reading}. Set the option axis`;
    warnByDefault(new AudioError('INVALID_ARGUMENT', problem));
  }
  return channelsLast ? last - 1 : last;
}

/** The permutation that exchanges two axes, and so also undoes itself. */
export function exchanging(rank: number, a: number, b: number): number[] {
  return Array.from({ length: rank }, (_, axis) => (axis === a ? b : axis === b ? a : axis));
}

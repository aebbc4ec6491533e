import { resampledLength } from '../../dsp/resampler.js';
import type { SignalCursor, Signal } from '../signal.js';
import { joined, PieceReader } from '../stages.js';
import { partEnd, RateChanger } from './rate-changer.js';

/** No seam touches output that is further from it than this many frames of the lowest rate. */
const SEAM_REACH = 512;

/** A stretch of one rate, with the output frame at which it starts. */
interface PlacedPart {
  signal: Signal;
  start: number;
  owed: number;
}

/**
 * One signal after another, at one rate. They have the same channels. Any piece of the result equals that piece of the
 * whole, and of a live stream of the same audio, bit for bit.
 */
export function resampled(signals: readonly Signal[], rate: number): Signal {
  const stretches = stretchesOf(signals);
  if (stretches.length === 1 && stretches[0].rate === rate) return stretches[0];
  let [start, owed, samples] = [0, 0, 0];
  const parts = stretches.map((signal) => {
    const part = { signal, start, owed };
    const end = partEnd(signal.samples, signal.rate, rate, owed);
    samples = start + resampledLength(signal.samples, signal.rate, rate);
    [start, owed] = [start + end.frame, end.owed];
    return part;
  });
  const lowest = stretches.reduce((least, signal) => Math.min(least, signal.rate), rate);
  const warmUp = parts.length === 1 ? 0 : Math.ceil((SEAM_REACH * rate) / lowest);
  return { rate, channels: stretches[0].channels, samples, open: (at) => openParts(parts, rate, at, warmUp) };
}

/** Joins neighbours of one rate, as a live stream would, in which an empty signal leaves no trace. */
function stretchesOf(signals: readonly Signal[]): Signal[] {
  const groups: Signal[][] = [];
  for (const signal of signals.filter(({ samples }) => samples > 0)) {
    if (groups.at(-1)?.[0].rate !== signal.rate) groups.push([]);
    groups[groups.length - 1].push(signal);
  }
  return groups.length > 0 ? groups.map(joined) : [signals[0]];
}

/** Starts `warmUp` frames early, so that every seam near `at` is made as it is in a read from the start. */
function openParts(parts: PlacedPart[], rate: number, at: number, warmUp: number): SignalCursor {
  const first = Math.max(0, at - warmUp);
  let index = first === 0 ? 0 : parts.filter(({ start }) => start <= first).length - 1;
  const { signal, start, owed } = parts[index];
  const { channels } = signal;
  const changer = new RateChanger(signal, rate, { frame: first - start, owed });
  changer.isSteady = parts.length === 1;
  let pieces = new PieceReader(signal, changer.segment.received);
  let skipped = (at - first) * channels;

  function* read(out: Float32Array): ReturnType<SignalCursor['read']> {
    for (let filled = 0; filled < out.length;) {
      const output = changer.pull(out.subarray(filled));
      if (output) filled += output.data.length;
      else if (pieces.left > 0) {
        // While a seam is open, the present rates may ask for nothing.
        const wanted = changer.segment.resampler.inputNeeded((out.length - filled) / channels) || SEAM_REACH;
        const data = (yield* pieces.read(wanted, out)) as Float32Array;
        changer.push({ data, channels, rate: parts[index].signal.rate });
      } else if (++index < parts.length) {
        pieces.close();
        pieces = new PieceReader(parts[index].signal, 0);
      } else changer.end();
    }
  }

  return {
    *read(out) {
      if (skipped > 0) yield* read(new Float32Array(skipped));
      skipped = 0;
      yield* read(out as Float32Array);
    },
    close() {
      pieces.close();
      changer.segment.resampler.close();
    },
  };
}

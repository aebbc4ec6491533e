import * as tf from '@tensorflow/tfjs-core';
import { checkInteger, invalidArgument } from '../../common/arguments.js';
import { type ChannelView, channelsOf } from '../../dsp/waves.js';
import { selectValues } from './host-op.js';
import { checkAxis, layoutAround, type Operand, toTensor } from './operands.js';

type Range = [start: number, stop: number];

/**
 * Keeps the samples along `axis` that lie in any of the half-open ranges, in their original order. `indices` is what
 * {@link split} gives, or a plain array of `[start, stop]` pairs for all channels. Channels that end up shorter than
 * others are padded with zeros. It has a gradient.
 *
 * ```js
 * tfio.audio.remix(tf.tensor1d([1, 2, 3, 4, 5]), 0, [[0, 1], [3, 5]]).print(); // [1, 4, 5]
 * ```
 */
export function remix<T extends tf.Tensor>(wave: T | tf.TensorLike, axis: number, indices: Operand): T {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1);
    const time = checkAxis(axis, input.shape);
    const layout = layoutAround(input.shape, time);
    const kept = rangesByLine(indices, input.shape, time).map((ranges) => union(ranges, layout.samples));
    const lengths = kept.map((ranges) => ranges.reduce((sum, [start, stop]) => sum + stop - start, 0));
    const samples = lengths.reduce((most, length) => Math.max(most, length), 0);

    const sources = new Int32Array(kept.length * samples).fill(-1);
    const lines = channelsOf(sources, layout);
    channelsOf(sources, { ...layout, samples }).forEach(({ offset, step }, line) => {
      for (const [start, stop] of kept[line]) {
        for (let i = start; i < stop; i++, offset += step) sources[offset] = lines[line].offset + i * step;
      }
    });
    return selectValues('remix', input, input.shape.with(time, samples), sources, 0) as T;
  });
}

function rangesByLine(indices: Operand, shape: number[], axis: number): Range[][] {
  const layout = layoutAround(shape, axis);
  const plain = Array.isArray(indices);
  const bounds = plain && indices.length === 0 ? tf.zeros([0, 2]) : toTensor('indices', indices, 2);
  // A tensor made from a plain array is float32, which would round positions beyond 2^24.
  const data = plain ? ((indices as unknown[]).flat(Infinity) as number[]) : bounds.dataSync();
  if (plain && bounds.rank === 2 && bounds.shape[1] === 2) {
    const ranges = pairsOf({ data, offset: 0, step: 1, length: data.length });
    return Array<Range[]>(layout.clips * layout.channels).fill(ranges);
  }
  const segments = bounds.shape[axis];
  if (!tf.util.arraysEqual(bounds.shape, shape.toSpliced(axis, 1, segments, 2))) {
    const expected = [...shape.slice(0, axis), 'segments', 2, ...shape.slice(axis + 1)];
    throw invalidArgument('the shape of indices', `[${expected.join(', ')}]`, bounds.shape);
  }
  return channelsOf(data, { ...layout, samples: segments * 2 }).map(pairsOf);
}

function pairsOf({ data, offset, step, length }: ChannelView<ArrayLike<number>>): Range[] {
  const bound = (i: number): number => checkInteger('each of indices', data[offset + i * step], 0);
  return Array.from({ length: length / 2 }, (_, pair) => [bound(pair * 2), bound(pair * 2 + 1)]);
}

/** Sorted ranges that do not overlap, within `length`. */
function union(ranges: Range[], length: number): Range[] {
  const disjoint: Range[] = [];
  for (const [start, stop] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const range: Range = [Math.max(start, disjoint.at(-1)?.[1] ?? 0), Math.min(stop, length)];
    if (range[1] > range[0]) disjoint.push(range);
  }
  return disjoint;
}

import * as tf from '@tensorflow/tfjs-core';
import { checkNumber } from '../../common/arguments.js';
import { type ChannelView, channelsOf, type WaveLayout } from '../../dsp/waves.js';
import { checkAxis, floatsOf, layoutAround, type Operand, toTensor } from './operands.js';

/**
 * Runs `find` on each line of `wave` along `axis`. It gives starts and stops in turn, which replace that axis in the
 * result, in the shape that `boundsShape` gives for the longest list. Shorter lists are padded with the line's length.
 */
export function findBounds(
  wave: Operand,
  axis: number,
  epsilon: number,
  find: (line: ChannelView, threshold: number) => number[],
  boundsShape: (count: number) => number[],
): tf.Tensor {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1);
    const time = checkAxis(axis, input.shape);
    // Rounded as the samples are, so that a sample written as the same number is not above it.
    const threshold = Math.fround(checkNumber('epsilon', epsilon, 0));
    const layout = layoutAround(input.shape, time);
    const lists = channelsOf(floatsOf(input), layout).map((line) => find(line, threshold));
    const extents = boundsShape(lists.reduce((most, list) => Math.max(most, list.length), 0));
    const bounds = interleave(lists, { ...layout, samples: tf.util.sizeFromShape(extents) }, layout.samples);
    return tf.tensor(bounds, input.shape.toSpliced(time, 1, ...extents));
  });
}

function interleave(lists: number[][], layout: WaveLayout, padding: number): Int32Array {
  const data = new Int32Array(lists.length * layout.samples).fill(padding);
  channelsOf(data, layout).forEach(({ offset, step }, line) => {
    lists[line].forEach((bound, i) => (data[offset + i * step] = bound));
  });
  return data;
}

import * as tf from '@tensorflow/tfjs-core';
import { checkNumber, checkOptions } from '../../common/arguments.js';
import { type LogMel, logMelFrames } from '../../dsp/log-mel.js';
import type { ResolvedLogMel } from '../../dsp/log-mel-options.js';
import type { WaveLayout } from '../../dsp/waves.js';
import { runOnHost } from './host-op.js';
import { layoutAround, type Operand, timeAxis, type TimeAxisOptions, toTensor } from './operands.js';

/** An op that turns a wave into log-mel frames, or into frames that are made from those. */
export interface FramesOp<Options, Settings> {
  /** The op's public name. */
  name: string;
  /** Checks the options, and fills in the defaults. */
  resolve(options: Omit<Options, 'axis'>, rate: number): Settings;
  /** The number of values in a frame. */
  width(settings: Settings): number;
  /** The frames of each clip's channels in turn. */
  compute(waves: Float32Array, layout: WaveLayout, rate: number, settings: Settings): LogMel;
}

/** Runs the op. The wave's time axis goes, and `[frames, width]` follows the other axes. */
export function runFramesOp<Options extends TimeAxisOptions, Settings extends ResolvedLogMel>(
  op: FramesOp<Options, Settings>,
  wave: Operand,
  rate: number,
  options: Options,
): tf.Tensor {
  return tf.tidy(() => {
    const input = toTensor('wave', wave, 1, 3);
    checkOptions(options);
    const { axis: chosenAxis, ...rest } = options;
    const settings = op.resolve(rest, checkNumber('rate', rate, 1));
    const axis = timeAxis('wave', input.shape, chosenAxis);
    const layout = layoutAround(input.shape, axis);
    return runOnHost(input, {
      name: op.name,
      shape: [...input.shape.toSpliced(axis, 1), logMelFrames(layout.samples, settings), op.width(settings)],
      forward: (values) => op.compute(values, layout, rate, settings).data,
    });
  });
}

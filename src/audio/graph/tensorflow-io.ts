// The audio ops of TensorFlow I/O. A model was trained on what they give, so they keep its integer scales and its filter.
import * as tf from '@tensorflow/tfjs-core';
import { checkInteger } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { decodeBytes } from '../../core/decode.js';
import { graphResample } from '../../dsp/graph-resample.js';
import { resampledLength } from '../../dsp/resampler.js';
import { AAC, FLAC, MP3, VORBIS, WAV } from '../../ops/expectations.js';
import { tensorOfSamples, unwrapTensor } from '../../ops/tensors.js';
import type { Expectation } from '../../resource/containers.js';
import { runOnHost } from '../signal/host-op.js';
import { toTensor } from '../signal/operands.js';
import { type GraphNode, type GraphOp, numberOf } from './node.js';

/** An integer type of TensorFlow: the depths of file that it stands for, its own bits, and its value for silence. */
interface IntegerType {
  name: string;
  /** Its number in TensorFlow's `DataType`, which a graph may hold in place of the name. */
  code: number;
  depths: (number | undefined)[];
  bits: number;
  silence: number;
}

const INTEGER_TYPES: IntegerType[] = [
  { name: 'DT_INT32', code: 3, depths: [24, 32], bits: 32, silence: 0 },
  { name: 'DT_UINT8', code: 4, depths: [8], bits: 8, silence: 128 },
  { name: 'DT_INT16', code: 5, depths: [16], bits: 16, silence: 0 },
];

/** `attrs` reports uint8 as int32 and int16 as null, so the type is read from the node as it was loaded. */
function integerType(node: GraphNode): IntegerType | undefined {
  const loaded = (node as GraphNode & { node: { rawAttrs?: { dtype?: { type: string | number } } } }).node;
  const type = loaded.rawAttrs?.dtype?.type;
  return INTEGER_TYPES.find(({ name, code }) => type === name || type === code);
}

function decoder(expected: Expectation): GraphOp {
  return (node) => {
    const [contents, shape] = node.inputs;
    const type = integerType(node);
    const { data, spec } = decodeBytes(unwrapTensor<never>(contents), { dtype: type ? 'int32' : 'float32' }, expected);
    const wanted = Array.from(shape.dataSync());
    const found = [spec.samples, spec.channels];
    if (wanted.some((length, axis) => length >= 0 && length !== found[axis])) {
      throw new AudioError('FORMAT_MISMATCH', `The model takes audio of shape [${wanted}], but this is [${found}]`);
    }
    if (!type) return tensorOfSamples(data, spec.channels);
    if (!type.depths.includes(spec.bitDepth)) {
      const problem = `The model takes samples of ${type.depths.join(' or ')} bits (${type.name})`;
      throw new AudioError('FORMAT_MISMATCH', `${problem}, but these have ${spec.bitDepth}`);
    }
    const shift = type.bits - (spec.bitDepth as number);
    for (let i = 0; i < data.length; i++) data[i] = (data[i] << shift) + type.silence;
    return tensorOfSamples(data, spec.channels);
  };
}

function resample({ inputs }: GraphNode): tf.Tensor {
  const wave = toTensor('input', inputs[0], 2, 2);
  const rateIn = checkInteger('rate_in', numberOf('rate_in', inputs[1]), 1, DEFAULT_LIMITS.rate);
  const rateOut = checkInteger('rate_out', numberOf('rate_out', inputs[2]), 1, DEFAULT_LIMITS.rate);
  const [samples, channels] = wave.shape;
  const result = runOnHost(wave, {
    name: 'IO>AudioResample',
    shape: [resampledLength(samples, rateIn, rateOut), channels],
    forward: (values) => graphResample(values, channels, rateIn, rateOut),
  });
  // Its only integer type is int16.
  return wave.dtype === 'int32' ? tf.cast(tf.round(tf.clipByValue(result, -32768, 32767)), 'int32') : result;
}

export const TENSORFLOW_IO_OPS: Record<string, GraphOp> = {
  'IO>AudioDecodeWAV': decoder(WAV),
  'IO>AudioDecodeFlac': decoder(FLAC),
  'IO>AudioDecodeVorbis': decoder(VORBIS),
  'IO>AudioDecodeMP3': decoder(MP3),
  'IO>AudioDecodeAAC': decoder(AAC),
  'IO>AudioResample': resample,
};

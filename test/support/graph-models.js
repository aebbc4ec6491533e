// Small graph models, in the form that tensorflowjs_converter writes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';

export const placeholder = (name, type) => ({ name, op: 'Placeholder', attr: { dtype: { type } } });
export const int = (value) => ({ i: String(value) });

/** The contents of model.json and of its one file of weights. `constants` maps names to `{ data, shape }`. */
function artifacts(nodes, constants) {
  const entries = Object.entries(constants);
  const dtypeOf = (data) => (data instanceof Int32Array ? 'int32' : 'float32');
  return {
    modelTopology: { node: [...entries.map(([name]) => ({ name, op: 'Const' })), ...nodes], versions: {} },
    weightSpecs: entries.map(([name, { data, shape }]) => ({ name, shape, dtype: dtypeOf(data) })),
    weightData: new Uint8Array(Buffer.concat(entries.map(([, { data }]) => Buffer.from(data.buffer)))).buffer,
  };
}

export const loadGraph = (nodes, constants = {}) => tf.loadGraphModel(tf.io.fromMemory(artifacts(nodes, constants)));

/** The labels of the tone model's three scores, and the frequency in Hz for which each of the last two stands. */
export const TONE_LABELS = ['_silence_', 'yes', 'no'];
export const TONES = { yes: 500, no: 2500 };

const MELS = 40;

/** Undoes the DCT for the band that holds `hz`, less the mean of all bands, which makes it deaf to the level. */
function bandWeights(hz) {
  const mel = (frequency) => Math.log1p(frequency / 700);
  const band = ((mel(hz) - mel(20)) / (mel(4000) - mel(20))) * (MELS + 1) - 1;
  const weight = (term) => Math.sqrt(2 / MELS) * Math.cos((Math.PI * term * (band + 0.5)) / MELS);
  return Array.from({ length: MELS }, (_, term) => (term === 0 ? 0 : weight(term)));
}

/**
 * A keyword model with the front end of the published ones, whose words are tones. It takes a second of 16 kHz WAV as
 * a string tensor, and gives `[1, 3]` scores. Writes model.json and weights.bin to `folder`, and gives their paths.
 */
export function writeToneModel(folder) {
  const [yes, no] = [bandWeights(TONES.yes), bandWeights(TONES.no)];
  const constants = {
    framesAxis: { data: Int32Array.of(1), shape: [1] },
    weights: { data: Float32Array.from(yes.flatMap((_, term) => [0, yes[term] * 3, no[term] * 3])), shape: [MELS, 3] },
    biases: { data: Float32Array.of(8, 0, 0), shape: [3] },
  };
  const nodes = [
    placeholder('wav_data', 'DT_STRING'),
    {
      name: 'wave',
      op: 'DecodeWav',
      input: ['wav_data'],
      attr: { desired_samples: int(16000), desired_channels: int(1) },
    },
    {
      name: 'powers',
      op: 'AudioSpectrogram',
      input: ['wave'],
      attr: { window_size: int(640), stride: int(320), magnitude_squared: { b: true } },
    },
    { name: 'cepstra', op: 'Mfcc', input: ['powers', 'wave:1'], attr: { dct_coefficient_count: int(MELS) } },
    { name: 'mean', op: 'Mean', input: ['cepstra', 'framesAxis'], attr: {} },
    { name: 'products', op: 'MatMul', input: ['mean', 'weights'], attr: {} },
    { name: 'logits', op: 'Add', input: ['products', 'biases'], attr: {} },
    { name: 'labels_softmax', op: 'Softmax', input: ['logits'], attr: {} },
  ];
  const { modelTopology, weightSpecs, weightData } = artifacts(nodes, constants);
  const weightsManifest = [{ paths: ['weights.bin'], weights: weightSpecs }];
  const paths = [join(folder, 'model.json'), join(folder, 'weights.bin')];
  mkdirSync(folder, { recursive: true });
  writeFileSync(paths[0], JSON.stringify({ format: 'graph-model', modelTopology, weightsManifest }));
  writeFileSync(paths[1], new Uint8Array(weightData));
  return paths;
}

// A keyword model that the user picks: a graph model that takes a second of 16 kHz audio, and gives a score a word.
import * as converter from '@tensorflow/tfjs-converter';
import * as tf from '@tensorflow/tfjs-core';
import * as tfio from 'tfjs-audio-io';

export const RATE = 16000;
/** What a model with twelve scores is taken to mean: the usual task of the Speech Commands data set. */
const SPEECH_COMMANDS = '_silence_ _unknown_ yes no up down left right on off stop go'.split(' ');

tfio.registerGraphOps(converter);

/** @typedef {{ labels: string[], score: (second: tf.Tensor2D) => Float32Array, dispose: () => void }} KeywordModel */

/**
 * The model's own JSON, and the labels of a text file with one a line, or of a JSON file with a list of them.
 * @type {(files: File[]) => Promise<{ graph?: File, labels?: string[] }>}
 */
async function sortFiles(files) {
  const found = {};
  for (const file of files) {
    if (file.name.endsWith('.txt')) found.labels = (await file.text()).trim().split(/\s*\n\s*/);
    if (!file.name.endsWith('.json')) continue;
    const json = JSON.parse(await file.text());
    if (json?.modelTopology) found.graph = file;
    else if (Array.isArray(json?.labels ?? json)) found.labels = (json.labels ?? json).map(String);
  }
  return found;
}

/** @type {(model: converter.GraphModel, second: tf.Tensor2D) => Float32Array} */
function scoresOf(model, second) {
  const [{ dtype, shape }] = model.inputs;
  return tf.tidy(() => {
    const input =
      dtype === 'string'
        ? tf.scalar(tfio.audio.encodeWav(second, RATE), 'string')
        : tf.reshape(second, shape?.map((size) => (size === RATE || shape.length === 1 ? RATE : 1)) ?? [RATE]);
    return [model.execute(input)].flat()[0].dataSync();
  });
}

/**
 * Loads a model, and tries it on silence so that one that does not fit fails at once.
 * @type {(files: File[]) => Promise<KeywordModel>}
 */
export async function loadKeywordModel(files) {
  const { graph, labels } = await sortFiles(files);
  if (!graph) throw new Error('Choose a model.json together with its .bin files of weights.');
  const weights = files.filter(({ name }) => !/\.(json|txt)$/.test(name));
  if (weights.length === 0) throw new Error(`Choose the .bin files of weights together with ${graph.name}.`);
  const model = await converter.loadGraphModel(tf.io.browserFiles([graph, ...weights]));
  try {
    const { length } = tf.tidy(() => scoresOf(model, tf.zeros([RATE, 1])));
    if (labels && labels.length !== length) throw new Error(`There are ${labels.length} labels for ${length} scores.`);
    const numbered = Array.from({ length }, (_, index) => `word ${index}`);
    return {
      labels: labels ?? (length === SPEECH_COMMANDS.length ? SPEECH_COMMANDS : numbered),
      score: (second) => scoresOf(model, second),
      dispose: () => model.dispose(),
    };
  } catch (error) {
    model.dispose();
    throw error;
  }
}

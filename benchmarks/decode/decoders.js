// The JavaScript contenders. Each is imported only when asked for, so that a fresh process can measure one alone.
import { OURS } from '../support/heat.js';

/**
 * @typedef {object} Decoder
 * @property {(bytes: Uint8Array) => any} decode The timed call.
 * @property {(result: any) => import('../support/agreement.js').Wave} toWave
 */

/** By file ending: the package, its class and its whole-file method. */
const PACKAGES = {
  flac: ['@wasm-audio-decoders/flac', 'FLACDecoder', 'decodeFile'],
  mp3: ['mpg123-decoder', 'MPEGDecoder', 'decode'],
  ogg: ['@wasm-audio-decoders/ogg-vorbis', 'OggVorbisDecoder', 'decodeFile'],
};

/** @type {(result: { channelData: Float32Array[] }) => import('../support/agreement.js').Wave} */
function interleave({ channelData }) {
  const shape = [channelData[0]?.length ?? 0, channelData.length];
  const data = new Float32Array(shape[0] * shape[1]);
  channelData.forEach((samples, channel) => samples.forEach((value, i) => (data[i * shape[1] + channel] = value)));
  return { shape, data };
}

/** @type {(ending: string, options?: object) => Promise<Decoder>} */
async function ours(ending, options) {
  const { audio } = await import('../../dist/index.js');
  return {
    decode(bytes) {
      const tensor = audio.decode(bytes, options);
      const wave = { shape: tensor.shape, data: tensor.dataSync() };
      tensor.dispose();
      return wave;
    },
    toWave: (wave) => wave,
  };
}

/** @type {() => Promise<Decoder>} */
const audioDecode = async () => ({ decode: (await import('audio-decode')).default, toWave: interleave });

/** @type {(ending: string) => Promise<Decoder | undefined>} One decoder serves all files, with `reset` between them. */
async function ownPackage(ending) {
  if (!PACKAGES[ending]) return undefined;
  const [name, className, method] = PACKAGES[ending];
  const decoder = new (await import(name))[className]();
  await decoder.ready;
  return {
    async decode(bytes) {
      const result = await decoder[method](bytes);
      await decoder.reset();
      return result;
    },
    toWave: interleave,
  };
}

/** @type {Record<string, (ending: string, options?: object) => Promise<Decoder | undefined>>} */
export const DECODERS = { [OURS]: ours, 'audio-decode': audioDecode, 'decoder package': ownPackage };

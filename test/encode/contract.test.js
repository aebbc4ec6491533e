import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import { encodeAac, encodeFlac, encodeMp3, encodeVorbis, encodeWav } from '#internal/api/audio.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { encodeWith, tones } from './reference.js';

const ENCODERS = [encodeWav, encodeFlac, encodeMp3, encodeVorbis, encodeAac];
const silence = new Float32Array(2520);

/** encodeWav throws; the others reject. */
function expectInvalid(encoder, action, pattern) {
  if (encoder === encodeWav) return expectError(action, 'INVALID_ARGUMENT', pattern);
  return expectRejection(action(), 'INVALID_ARGUMENT', pattern);
}

describe('encoder arguments', () => {
  for (const encoder of ENCODERS) {
    it(`${encoder.name} names what is wrong with the wave, rate or options`, async () => {
      const refuses = (pattern, ...args) => expectInvalid(encoder, () => encodeWith(encoder, ...args), pattern);
      await refuses(/sample 2 of channel 1 is NaN/, silence.with(5, NaN), 2, 16000);
      await refuses(/int32/, new Int32Array(4), 1, 16000);
      await refuses(/options must be an object/, silence, 1, 16000, 24);
      await refuses(/each option.*"dtype"/, silence, 1, 16000, { dtype: 'int16' });
      for (const rate of [-1, 16000.5, '16000', undefined, 2 ** 32]) await refuses(/^rate must be/, silence, 1, rate);

      const tensors = [tf.zeros([2, 2, 2]), tf.zeros([2], 'bool'), tf.zeros([2, 0])];
      await expectInvalid(encoder, () => encoder([0, 0], 16000), /wave must be a Float32Array/);
      for (const [i, pattern] of [/shape of wave/, /dtype of wave/, /channels/].entries()) {
        await expectInvalid(encoder, () => encoder(tensors[i], 16000), pattern);
      }
      tf.dispose(tensors);
      await expectInvalid(encoder, () => encoder(tensors[0], 16000), /disposed/);
    });

    it(`${encoder.name} takes a 1-D tensor as mono, and leaves it alone`, async () => {
      const data = tones(500, 1, 16000, 2);
      const wave = tf.tensor1d(data.slice());
      const bytes = await encoder(wave, 16000);
      expect(wave.dataSync()).to.eql(data);
      wave.dispose();
      expect(bytes).to.eql(await encodeWith(encoder, data, 1, 16000));
      expect(bytes.buffer.byteLength).to.equal(bytes.length);
    });
  }

  for (const [encoder, channels, rate, options, pattern] of [
    [encodeWav, 1, 8000, { bitDepth: 64 }, /bitDepth, without float/],
    [encodeWav, 1, 8000, { bitDepth: 16, float: true }, /bitDepth, with float/],
    [encodeFlac, 9, 8000, {}, /9 channels/],
    [encodeFlac, 1, 96001, {}, /multiple of 10.*resample/],
    [encodeFlac, 1, 8000, { bitDepth: 32 }, /bitDepth/],
    [encodeFlac, 1, 8000, { compressionLevel: 9 }, /compressionLevel/],
    [encodeMp3, 3, 8000, {}, /3 channels.*1 or 2/],
    [encodeMp3, 1, 96000, {}, /44100 or 48000 for MP3.*resample/],
    [encodeMp3, 1, 44100, { bitrate: 128 }, /bitrate.*128000/],
    [encodeMp3, 1, 44100, { bitrate: 8000 }, /bitrate, for MP3 at 44100 Hz/],
    [encodeMp3, 1, 8000, { bitrate: 128000 }, /64000, but got 128000/],
    [encodeMp3, 1, 8000, { bitrate: 8000, quality: 1 }, /only one/],
    [encodeVorbis, 6, 8000, {}, /6 channels/],
    [encodeVorbis, 1, 384000, {}, /resample/],
    [encodeVorbis, 1, 8000, { quality: 11 }, /quality/],
    [encodeVorbis, 2, 44100, { bitrate: 128 }, /bitrate, for 2-channel Vorbis at 44100 Hz, .* from 45000/],
    [encodeVorbis, 1, 96000, { bitrate: 128000 }, /Give quality/],
    [encodeVorbis, 1, 8000, { bitrate: 16000, quality: 1 }, /only one/],
    [encodeAac, 1, 8000, { quality: 3 }, /each option.*"bitrate"/],
    [encodeAac, 3, 8000, {}, /3 channels/],
    [encodeAac, 1, 35467, {}, /resample/],
    [encodeAac, 1, 8000, { bitrate: 128000 }, /bitrate.* to 48000/],
  ]) {
    it(`${encoder.name} refuses ${channels} channels at ${rate} Hz with ${JSON.stringify(options)}`, () =>
      expectInvalid(encoder, () => encodeWith(encoder, silence, channels, rate, options), pattern));
  }
});

describe('a process that encodes', () => {
  const script = `
    Promise.all(['Flac', 'Mp3', 'Vorbis', 'Aac'].map(async (name) => {
      const core = await import('#internal/codecs/' + (name === 'Mp3' ? 'mpeg' : name.toLowerCase()) + '/encoder.js');
      return core['pcmTo' + name]({ data: new Float32Array(2000), channels: 1, rate: 16000 });
    })).then((files) => console.log(files.map((file) => file.length > 0).join()));`;

  for (const type of ['commonjs', 'module']) {
    it(`prints nothing and ends by itself, as ${type} input`, () => {
      const args = [...(type === 'module' ? ['--input-type=module'] : []), '-e', script];
      const cwd = fileURLToPath(new URL('../..', import.meta.url));
      const result = spawnSync(process.execPath, args, { cwd, encoding: 'utf8', timeout: 30000 });
      expect(result).to.include({ stderr: '', stdout: 'true,true,true,true\n', status: 0 });
    });
  }
});

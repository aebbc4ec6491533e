import * as tf from '@tensorflow/tfjs';
import '@tensorflow/tfjs-backend-wasm';
import { expect } from 'chai';
import { audio, ops } from '../../dist/index.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { cat, chunk, fmtChunk, int16Bytes, riff } from '../support/building.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

const stereo = riff(fmtChunk({ channels: 2 }), chunk('data', int16Bytes([100, 300, -200, 0, 32767, -32768])));
const integers = (options) => Array.from(decoded(stereo, options).data, (value) => value * 32768);

describe('decode options', () => {
  it('crops, mixes and shapes in the documented order', () => {
    expect(integers({ start: 1 })).to.deep.equal([-200, 0, 32767, -32768]);
    expect(integers({ start: 1, stop: 2 })).to.deep.equal([-200, 0]);
    expect(integers({ start: 9, stop: 99 })).to.deep.equal([]);
    expect(integers({ mono: true })).to.deep.equal([200, -100, -0.5]);
    expect(integers({ desiredChannels: 1 })).to.deep.equal([100, -200, 32767]);
    expect(integers({ desiredChannels: 3, desiredSamples: 1 })).to.deep.equal([100, 300, 300]);
    expect(integers({ desiredChannels: -1, desiredSamples: -1, stop: 1 })).to.deep.equal([100, 300]);
    expect(integers({ stop: 2, mono: true, desiredChannels: 2, desiredSamples: 3 })).to.deep.equal([
      200, 200, -100, -100, 0, 0,
    ]);
    expect(integers({ start: 3, desiredSamples: 1 })).to.deep.equal([0, 0]);
  });

  it('resamples the cropped mono signal, as the separate ops do', () => {
    const bytes = fixture('mpeg/vbr.mp3');
    // The fast engine mixes and filters inside the decoder, which rounds differently.
    const engine = 'reference';
    const options = { start: 500, stop: 40000, mono: true, rate: 16000, engine };
    const stepwise = tf.tidy(() =>
      audio.resample(audio.toMono(audio.decode(bytes, { engine }).slice(500, 39500)), 44100, 16000),
    );
    const { shape, data } = decoded(bytes, options);
    expect(shape).to.deep.equal([Math.floor((39500 * 16000) / 44100), 1]);
    expectClose(data, take(stepwise).data);
    expectClose(decoded(bytes, { ...options, engine: 'fast' }).data, data, 1e-5);
    expect(audio.info(bytes, options)).to.include({ samples: shape[0], channels: 1, rate: 16000 });
  });

  it('gives the stored integers, all 32 bits of them', () => {
    const values = [2 ** 31 - 1, -(2 ** 31), 123456789, -1];
    const wav = riff(fmtChunk({ bits: 32 }), chunk('data', Buffer.from(Int32Array.from(values).buffer)));
    expect([...decoded(wav, { dtype: 'int32' }).data]).to.deep.equal(values);
    expect([...decoded(stereo, { dtype: 'int32', desiredChannels: 1, desiredSamples: 4 }).data]).to.deep.equal([
      100, -200, 32767, 0,
    ]);
    for (const bits of [8, 12, 16, 20, 24, 32]) {
      const bytes = fixture(`flac/${bits}-bit.flac`);
      const stored = decoded(bytes, { dtype: 'int32' }).data;
      expectClose(
        Float32Array.from(stored, (value) => value / 2 ** (bits - 1)),
        decoded(bytes).data,
      );
      expect(stored.some((value) => value % 2 !== 0 && Math.abs(value) > 2 ** (bits - 3))).to.equal(true);
    }
  });

  it('reads headerless PCM, also by MIME type', () => {
    const bytes = cat([0x40, 0x00, 0xc0, 0x00, 0x20]);
    expect([...decoded(bytes, { format: { encoding: 's16be', rate: 8000, channels: 2 } }).data]).to.deep.equal([
      0.5, -0.5,
    ]);
    expect(audio.info(bytes, { format: 'audio/L16; rate=16000' })).to.include({
      rate: 16000,
      samples: 2,
      codec: 'pcm_s16be',
    });
  });

  it('names a bad option', () => {
    for (const [options, name] of [
      [{ start: -1 }, /start/],
      [{ start: 2, stop: 1 }, /stop/],
      [{ desiredSamples: 1.5 }, /desiredSamples/],
      [{ desiredChannels: 0 }, /desiredChannels/],
      [{ rate: '16000' }, /rate/],
      [{ dtype: 'int16' }, /dtype/],
      [{ dtype: 'int32', mono: true }, /mono/],
      [{ format: 'xyz' }, /format/],
      [{ format: { encoding: 's16le', rate: 8000 } }, /format.channels/],
      [{ track: 1 }, /only tracks 0 to 0/],
      [{ limits: { valeus: 1 } }, /limits/],
      [{ sampleRate: 16000 }, /called rate/],
      [{ desired_samples: 5 }, /called desiredSamples/],
      [16000, /options/],
    ]) {
      expectError(() => audio.decode(stereo, options), 'INVALID_ARGUMENT', name);
    }
    expectError(() => audio.decode(fixture('wav/f32le.wav'), { dtype: 'int32' }), 'INVALID_ARGUMENT', /pcm_f32le/);
    expectError(() => ops.decode(stereo, { mono: true }), 'INVALID_ARGUMENT', /no shaping/);
  });

  it('enforces adjustable limits', () => {
    expectError(() => audio.decode(stereo, { limits: { values: 5 } }), 'LIMIT', /AudioIOTensor/);
    expectError(() => audio.decode(stereo, { desiredSamples: 2 ** 40 }), 'LIMIT', /limits.values/);
    const wide = riff(fmtChunk({ channels: 300 }), chunk('data', Buffer.alloc(600)));
    expectError(() => audio.decode(wide), 'LIMIT', /limits.channels/);
    expect(decoded(wide, { limits: { channels: 300 } }).shape).to.deep.equal([1, 300]);
    expectError(() => audio.decode(riff(fmtChunk({ rate: 4e9 }), chunk('data', [0, 0]))), 'LIMIT', /limits.rate/);
  });
});

describe('decode inputs', () => {
  const bytes = fixture('mpeg/cbr.mp3');

  it('takes a view, an ArrayBuffer or a string tensor, and leaves it as it was', () => {
    const { data } = decoded(bytes);
    const view = new Uint8Array(cat([1, 2, 3], bytes, [4])).subarray(3, -1);
    const tensor = tf.scalar(new Uint8Array(bytes), 'string');
    for (const input of [view, view.slice().buffer, tensor]) expectClose(decoded(input).data, data);
    tensor.dispose();
    expect(Buffer.compare(view, bytes)).to.equal(0);
  });

  it('says what to do with a path', () => {
    expectError(() => audio.decode('clip.mp3'), 'INVALID_ARGUMENT', /load\(path\).*clip\.mp3/);
    tf.tidy(() => void expectError(() => audio.decode(tf.zeros([3])), 'INVALID_ARGUMENT', /scalar string/));
  });
});

describe('shape helpers', () => {
  it('fit and average as decode does', () => {
    tf.tidy(() => {
      const wave = tf.tensor2d([
        [1, 2],
        [3, 5],
      ]);
      expect(audio.fixShape(wave, { desiredChannels: 3, desiredSamples: 3 }).arraySync()).to.deep.equal([
        [1, 2, 2],
        [3, 5, 5],
        [0, 0, 0],
      ]);
      expect(audio.fixShape(wave, { desiredChannels: 1, desiredSamples: 1 }).arraySync()).to.deep.equal([[1]]);
      expect(audio.toMono(wave).arraySync()).to.deep.equal([[1.5], [4]]);
      expectError(() => audio.toMono(tf.zeros([1, 2, 3])), 'INVALID_ARGUMENT', /wave/);
    });
  });
});

describe('decode in a tf.data pipeline', () => {
  const names = [
    'wav/stereo.wav',
    'wav/u8.wav',
    'flac/24-bit.flac',
    'mpeg/vbr.mp3',
    'mpeg/very-short.mp3',
    'ogg/vorbis-mono.ogg',
  ];
  const files = [...names, ...names].map(fixture);

  for (const backend of ['cpu', 'wasm']) {
    it(`batches mixed formats on the ${backend} backend`, async () => {
      const previous = tf.getBackend();
      expect(await tf.setBackend(backend)).to.equal(true);
      const shape = { desiredSamples: 2000, desiredChannels: 2 };
      const batches = await tf.data
        .array(files)
        .map((bytes) => audio.decode(bytes, shape))
        .batch(8)
        .toArray();
      expect(batches.map((batch) => batch.shape)).to.deep.equal([
        [8, 2000, 2],
        [4, 2000, 2],
      ]);
      const expected = files.flatMap((bytes) => {
        const {
          data,
          shape: [samples, channels],
        } = decoded(bytes);
        return Array.from({ length: 4000 }, (_, i) =>
          i >> 1 < samples ? data[(i >> 1) * channels + (i % channels)] : 0,
        );
      });
      expectClose(
        batches.flatMap((batch) => [...take(batch).data]),
        expected,
      );
      await tf.setBackend(previous);
    });
  }
});

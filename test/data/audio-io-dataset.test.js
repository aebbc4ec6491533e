import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { fixture, fixturePath } from '../support/fixtures.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, ramp, wav } from './clips.js';

const { AudioIODataset } = audio;

/** Framing by its definition. */
function framed(data, channels, { frameLength, frameStep = frameLength, padEnd }) {
  const windows = [];
  for (let start = 0; (start + (padEnd ? 1 : frameLength)) * channels <= data.length; start += frameStep) {
    const window = Float32Array.from({ length: frameLength * channels }, (_, i) => data[start * channels + i] ?? 0);
    windows.push({ shape: [frameLength, channels], data: window });
  }
  return windows;
}

describe('AudioIODataset', () => {
  const serve = useServers();

  it('cuts any length into any windows, and knows how many', async () => {
    const size = fc.integer({ min: 1, max: 12 });
    const shapes = fc.record({ frameLength: size, frameStep: size, padEnd: fc.boolean() });
    const property = fc.asyncProperty(fc.nat(30), shapes, async (samples, shape) => {
      const windows = AudioIODataset.from(wav(1, samples, { channels: 2 }), shape);
      const expected = framed(ramp(1, 0, samples * 2), 2, shape);
      expect([windows.size, await collect(windows)]).to.eql([expected.length, expected]);
    });
    await fc.assert(property, { seed: 1 });
  });

  it('gives the samples of a whole decode, with overlap or gaps, in each epoch', async () => {
    for (const name of ['mpeg/vbr.mp3', 'ogg/opus-stereo.opus']) {
      for (const options of [
        { frameLength: 900, frameStep: 700, rate: 16000 },
        { frameLength: 100, frameStep: 4000 },
      ]) {
        const { data, shape } = decoded(fixture(name), options);
        const expected = framed(data, shape[1], options).flatMap((window) => [...window.data]);
        const windows = await collect(AudioIODataset.from(fixturePath(name), options).repeat(2));
        expectClose(
          windows.flatMap((window) => [...window.data]),
          [...expected, ...expected],
        );
      }
    }
  });

  it('reads a URL, and through open knows its size', async () => {
    const server = await serve((request, response) => sendBytes(request, response, wav(0)));
    const lazy = AudioIODataset.from(server.origin, { frameLength: 30 });
    expect(lazy).to.be.instanceOf(tf.data.Dataset).and.include({ size: null });
    expect(await collect(lazy)).to.eql(framed(ramp(0, 0, 100), 1, { frameLength: 30 }));
    expect(await AudioIODataset.open(server.origin, { frameLength: 30 })).to.include({ size: 3, rate: 8000 });
  });

  it('stops on a signal, and checks its arguments', async () => {
    const controller = new AbortController();
    const windows = AudioIODataset.from(wav(0), { frameLength: 10, signal: controller.signal });
    await expectRejection(
      windows.forEachAsync(() => controller.abort()),
      'IO',
      /aborted/,
    );
    expectError(() => AudioIODataset.from(wav(0), {}), 'INVALID_ARGUMENT', /frameLength/);
    expectError(() => AudioIODataset.from(wav(0)), 'INVALID_ARGUMENT', /options/);
    expectError(() => AudioIODataset.from('missing.wav', { frameLength: 1 }), 'IO', /missing\.wav/);
  });
});

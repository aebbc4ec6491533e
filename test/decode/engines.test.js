import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { Engine } from '#internal/codecs/engine/engine.js';
import { compileVendored } from '#internal/codecs/engine/vendored.js';
import { flacCodec } from '#internal/codecs/flac/flac.js';
import { interleaveRequantised } from '#internal/dsp/pcm.js';
import { stream } from '../../dist/index.js';
import { library } from '../../dist/vendor/libopus.js';
import { LIBRARIES, vendored } from '../../scripts/vendor.js';
import { expectClose, expectError } from '../support/assertions.js';
import { decoded, joinSamples } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

describe('the third-party cores', () => {
  it('are pinned to exact versions, because their exports have one-letter names', () => {
    const { devDependencies } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)));
    for (const { from } of Object.values(LIBRARIES)) expect(devDependencies[from]).to.match(/^\d+\.\d+\.\d+$/);
  });

  it('are refused by the build if their hash is another', async () => {
    const error = await vendored({ ...LIBRARIES.libopus, from: LIBRARIES.libflac.from }).catch((error) => error);
    expect(error.message).to.include(`has the SHA-256 ${LIBRARIES.libflac.sha256}, not ${LIBRARIES.libopus.sha256}`);
  });

  it("have libFLAC's division undone exactly, for every integer up to 24 bits", () => {
    for (const bits of [8, 16, 24]) {
      const scale = 2 ** (bits - 1);
      const size = Math.min(2 * scale, 65536);
      const divided = new Float32Array(size);
      for (let first = -scale; first < scale; first += size) {
        for (let i = 0; i < size; i++) divided[i] = (first + i) / (scale - 1);
        expect(interleaveRequantised(divided, 1, bits).findIndex((value, i) => value * scale !== first + i)).to.equal(
          -1,
        );
      }
    }
  });

  it('keep many decoders apart on one instance', () => {
    const names = [
      'mpeg/vbr.mp3',
      'mpeg/mpeg25.mp3',
      'ogg/vorbis-stereo.ogg',
      'ogg/vorbis-mono.ogg',
      'ogg/opus-stereo.opus',
      'ogg/opus-voice.opus',
      'flac/mono.flac',
      'flac/24-bit.flac',
    ];
    const streams = names.map((name) => ({ bytes: fixture(name), decoder: new stream.PushDecoder(), blocks: [] }));
    for (let at = 0; streams.some(({ bytes }) => at < bytes.length); at += 400) {
      for (const { bytes, decoder, blocks } of streams) blocks.push(...decoder.push(bytes.subarray(at, at + 400)));
    }
    for (const { bytes, decoder, blocks } of streams) {
      expectClose(joinSamples([...blocks, ...decoder.flush()].map(({ data }) => data)), decoded(bytes).data);
    }
  });

  const opusEngine = () =>
    new Engine({
      load: () => compileVendored(library),
      imports: {},
      bind: ({ g, h, j, k }) => ({ memory: g, start: h, malloc: j, decode: k }),
    });

  it('survive a trap, with other sessions intact', () => {
    const engine = opusEngine();
    const bystander = engine.open();
    const address = bystander.run(({ api }) => api.malloc(4));
    bystander.run(({ bytes }) => (bytes[address] = 42));
    expectError(() => engine.open().run(({ api }) => api.decode(2 ** 30, 0, 1, 0)), 'CORRUPT', /out of bounds/);
    expectError(() => engine.open().run(({ api }) => api.malloc(2 ** 30)), 'CORRUPT', /aborted/);
    expect(bystander.run(({ bytes }) => bytes[address])).to.equal(42);
  });

  it('never have a bug in an adapter passed off as damage', () => {
    const engine = opusEngine();
    expect(() => engine.open().run(({ api }) => api.missing())).to.throw(TypeError);
    expect(() => engine.open().run(({ bytes }) => bytes.set([1], 2 ** 30))).to.throw(RangeError);
  });

  it('decode every sound FLAC frame of 8, 16 or 24 bits, with no help from our own decoder', () => {
    const { createDecoder } = flacCodec;
    const scales = new Set();
    flacCodec.createDecoder = (config) => {
      const decoder = createDecoder(config);
      return {
        decode(packet) {
          const pcm = decoder.decode(packet);
          scales.add(pcm.scale);
          return pcm;
        },
      };
    };
    try {
      for (const bits of [8, 16, 24]) decoded(fixture(`flac/${bits}-bit.flac`));
    } finally {
      flacCodec.createDecoder = createDecoder;
    }
    // Our own decoder gives integers, with a scale below 1.
    expect([...scales]).to.eql([1]);
  });
});

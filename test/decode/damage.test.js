import { once } from 'node:events';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { cat, noise, oggPages, patched, withGranules } from '../support/building.js';
import { decoded, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

const middleOf = (bytes) => Math.floor(bytes.length * 0.55);
const flipped = (bytes, at) => patched(bytes, at, [bytes[at] ^ 0x5a]);
const nextMpegFrame = (bytes) => bytes.indexOf(bytes.subarray(0, 2), middleOf(bytes));

/** Where two decodes differ by more than `tolerance`, as fractions of the length. */
function differingSpan(actual, expected, tolerance) {
  const differs = (value, i) => !(Math.abs(value - expected[i]) <= tolerance);
  return [actual.findIndex(differs) / actual.length, actual.findLastIndex(differs) / actual.length];
}

function expectHole(name, damage, tolerance = 0) {
  const whole = decoded(fixture(name));
  const channels = whole.shape[1];
  const bytes = damage(fixture(name));
  const { data, shape, warnings } = decoded(bytes);
  expect(shape).to.deep.equal(whole.shape);
  expect(audio.info(bytes, { onWarning() {} }).samples).to.equal(shape[0]);
  expect(warnings).to.have.length(1);
  const [, from, to] = /samples (\d+) to (\d+)/.exec(warnings[0]).map(Number);
  expect(data.subarray(from * channels, to * channels).every((value) => value === 0)).to.equal(true);
  const [first, last] = differingSpan(data, whole.data, tolerance);
  expect(first).to.be.above(0.1);
  expect(last).to.be.below(0.9);
  expectError(() => audio.decode(bytes, { strict: true }), 'CORRUPT', /at byte \d+/);

  const lazy = new audio.AudioIOTensor(bytes, { onWarning() {} });
  for (const start of [from - 50, from + 1, to - 1, to, to + 700]) {
    expectClose(
      take(lazy.read(start, start + 2000)).data,
      data.subarray(start * channels, (start + 2000) * channels),
      tolerance,
    );
  }
  lazy.dispose();
  return bytes;
}

function expectLiveHole(bytes, tolerance) {
  const live = streamed(bytes, [333]);
  expect(live.warnings).to.have.length(1);
  expect(live.blocks.some((block) => block.discontinuous)).to.equal(true);
  const { data } = decoded(bytes);
  expect(live.data.length).to.equal(data.length);
  const tail = -Math.floor(data.length / 10);
  expectClose(live.data.subarray(tail), data.subarray(tail), tolerance);
}

describe('damage in the middle warns, keeps later samples in place, and throws under strict', () => {
  const wiped = (bytes) => patched(bytes, middleOf(bytes), Buffer.alloc(1500));
  const scribbled = (bytes) => patched(bytes, middleOf(bytes), noise(1500));
  const oneByte = (bytes) => flipped(bytes, middleOf(bytes));
  const withoutPage = (bytes) => cat(...oggPages(bytes).filter((_, i, all) => i !== Math.floor(all.length * 0.55)));
  const sideInfo = (bytes) => flipped(bytes, nextMpegFrame(bytes) + 7);

  for (const [name, kinds, tolerance] of [
    [
      'flac/mono.flac',
      { oneByte, wiped, scribbled, cutOut: (bytes) => cat(bytes.subarray(0, 9000), bytes.subarray(10500)) },
    ],
    ['flac/block-16.flac', { oneByte }],
    ['ogg/vorbis-small-pages.ogg', { oneByte, withoutPage }],
    ['ogg/opus-voice.opus', { oneByte, withoutPage }, 2e-3],
    ['mpeg/crc.mp3', { sideInfo, header: (bytes) => flipped(bytes, nextMpegFrame(bytes)) }],
    ['mpeg/layer2-low-crc.mp2', { sideInfo }],
    ['mpeg/layer2-crc.mp2', { sideInfo }],
    ['mpeg/layer2-lsf-crc.mp2', { sideInfo }],
    ['mpeg/cbr.mp3', { wiped, scribbled }],
    ['mpeg/no-info-frame.mp3', { scribbled: (bytes) => patched(bytes, middleOf(bytes), noise(500)) }],
  ]) {
    for (const [kind, damage] of Object.entries(kinds)) {
      it(`${name}: ${kind}`, () => expectLiveHole(expectHole(name, damage, tolerance), tolerance));
    }
  }

  it('20-bit FLAC, which our own frame decoder checks', () => void expectHole('flac/20-bit.flac', oneByte));

  it('FLAC in Ogg', () => {
    const bytes = fixture('flac/in-ogg.oga');
    const { shape, warnings } = decoded(oneByte(bytes));
    expect([shape, warnings.length]).to.deep.equal([decoded(bytes).shape, 1]);
    expectClose(decoded(oneByte(bytes)).data.subarray(-4000), decoded(bytes).data.subarray(-4000));
    expectError(() => audio.decode(oneByte(bytes), { strict: true }), 'CORRUPT');
  });

  it('variable-bitrate MP3, by its Xing count', () => {
    expectHole('mpeg/vbr.mp3', (bytes) => patched(bytes, middleOf(bytes), Buffer.alloc(600)));
  });

  it('a damaged first Ogg page', () => {
    const pages = oggPages(fixture('ogg/vorbis-small-pages.ogg'));
    const { data, warnings } = decoded(cat(...pages.with(2, flipped(pages[2], 60))));
    expect(warnings).to.have.length(1);
    expectClose(data.subarray(5000), decoded(cat(...pages)).data.subarray(5000));
  });
});

describe('a cut-off file', () => {
  for (const name of [
    'wav/stereo.wav',
    'wav/mp3.wav',
    'flac/mono.flac',
    'flac/in-ogg.oga',
    'mpeg/vbr.mp3',
    'mpeg/no-info-frame.mp3',
    'ogg/vorbis-small-pages.ogg',
    'ogg/opus-voice.opus',
  ]) {
    it(`gives what is there and warns: ${name}`, () => {
      const whole = decoded(fixture(name)).data;
      const bytes = fixture(name).subarray(0, Math.floor(fixture(name).length * 0.8) + 1);
      const { data, warnings } = decoded(bytes);
      expect(data.length / whole.length).to.be.within(0.4, 0.85);
      expectClose(data, whole.subarray(0, data.length));
      expect(warnings.join()).to.match(/cut off/);
      const live = streamed(bytes);
      expectClose(live.data, data);
      expect(live.warnings.join()).to.match(/cut off/);
      expectError(() => audio.decode(bytes, { strict: true }), 'CORRUPT', /cut off/);
    });
  }

  it('is one process warning by default, however much is lost', async () => {
    const bytes = flipped(fixture('flac/mono.flac'), 5000).subarray(0, -2000);
    expect(decoded(bytes).warnings).to.have.length(2);
    const listeners = process.listeners('warning');
    const seen = [];
    process.removeAllListeners('warning').on('warning', (warning) => seen.push(warning.name));
    audio.decode(bytes).dispose();
    await once(process, 'warning');
    process.removeAllListeners('warning');
    for (const listener of listeners) process.on('warning', listener);
    expect(seen).to.deep.equal(['AudioWarning']);
  });
});

describe('a hole that the file only claims', () => {
  it('is a LIMIT error, not an allocation', () => {
    const pages = oggPages(
      withGranules(fixture('ogg/vorbis-small-pages.ogg'), (granule, index) => granule + (index > 10 ? 2 ** 29 : 0)),
    );
    const bytes = cat(...pages.toSpliced(10, 1));
    expectError(() => decoded(bytes), 'LIMIT', /gapSeconds/);
    expectError(() => streamed(bytes), 'LIMIT', /gapSeconds/);
  });
});

import * as tf from '@tensorflow/tfjs-core';
import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import {
  apeTag,
  bitwiseCrc,
  cat,
  chunk,
  fmtChunk,
  ID3V1,
  id3v2,
  int16Bytes,
  noise,
  oggPages,
  patched,
  riff,
  sealed,
  u32le,
  withGranules,
} from '../support/building.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

/** The fixtures' own samples are checked against reference decoders, so they serve as the expected values here. */
const samplesOf = (...names) => joinSamples(names.map((name) => decoded(fixture(name)).data));

function expectSamples(bytes, expected, { warning, live = true } = {}) {
  for (const { data, warnings } of live ? [decoded(bytes), streamed(bytes, [977, 3])] : [decoded(bytes)]) {
    expectClose(data, expected);
    if (warning) expect(warnings.join()).to.match(warning);
    else expect(warnings).to.deep.equal([]);
  }
}

const NAMES = [
  'wav/stereo.wav',
  'flac/mono.flac',
  'flac/piped.flac',
  'mpeg/vbr.mp3',
  'mpeg/no-info-frame.mp3',
  'ogg/vorbis-mono.ogg',
  'ogg/opus-voice.opus',
];
const coverArt = id3v2({ TIT2: '\0Title', APIC: fixture('mpeg/mpeg25.mp3') });

describe('tags', () => {
  for (const name of NAMES) {
    it(`are skipped in front of and behind ${name}`, () => {
      const [bytes, expected] = [fixture(name), samplesOf(name)];
      expectSamples(cat(coverArt, coverArt, Buffer.alloc(700), bytes), expected);
      for (const tail of [
        ID3V1,
        coverArt,
        cat(apeTag({ withHeader: true }), ID3V1),
        Buffer.alloc(100),
        cat('LYRICSBEGININD0000210000021LYRICS200', ID3V1),
      ]) {
        expectSamples(cat(bytes, tail), expected);
      }
    });
  }

  it('are skipped when an APE tag has only a footer', () => {
    for (const name of NAMES)
      expectSamples(cat(fixture(name), apeTag({ withHeader: false }), ID3V1), samplesOf(name), {
        live: !name.startsWith('wav'),
      });
  });

  it('are skipped when their size is too small, in front of any format', () => {
    for (const name of NAMES) expectSamples(cat(id3v2({ TIT2: '\0x' }), noise(3000), fixture(name)), samplesOf(name));
  });

  it('are skipped by the thousand', () => {
    expectSamples(cat(fixture('mpeg/vbr.mp3'), 'LYRICSBEGINLYRICSEND'.repeat(20000)), samplesOf('mpeg/vbr.mp3'));
  });

  it('are given by info', () => {
    expect(audio.info(fixture('mpeg/ffmpeg.mp3')).tags.title).to.equal('Sweep ♪');
    expect(
      audio.info(cat(id3v2({ TPE1: cat([1, 0xff, 0xfe], Buffer.from('Ünï', 'utf16le')) }), fixture('mpeg/vbr.mp3')))
        .tags.artist,
    ).to.equal('Ünï');
    expect(audio.info(fixture('ogg/vorbis-stereo.ogg'))).to.deep.nested.include({
      'tags.title': 'Sweep',
      loops: [{ start: 1000, stop: 6000 }],
    });
  });

  it('trim an MP3 when they hold iTunSMPB', () => {
    const whole = samplesOf('mpeg/no-info-frame.mp3');
    const hex = (value, digits = 8) => value.toString(16).padStart(digits, '0');
    const comment = `\0engiTunSMPB\0 00000000 ${hex(576)} ${hex(whole.length / 2 - 576 - 44100)} ${hex(44100, 16)}`;
    const { data } = decoded(cat(id3v2({ COMM: comment }), fixture('mpeg/no-info-frame.mp3')));
    expectClose(data, whole.subarray(1105 * 2, (1105 + 44100) * 2));
  });
});

describe('files joined with cat', () => {
  for (const name of NAMES.filter((file) => !file.includes('no-info'))) {
    it(`play ${name} twice, each part trimmed by itself`, () => {
      const bytes = fixture(name);
      expectSamples(cat(bytes, bytes), samplesOf(name, name));
      expectSamples(cat(bytes, ID3V1, coverArt, bytes), samplesOf(name, name));
      expect(audio.info(cat(bytes, bytes)).tracks).to.have.length(2);
    });
  }

  it('may differ in format', () => {
    const names = ['mpeg/mpeg2-mono.mp3', 'flac/mono.flac', 'ogg/vorbis-mono.ogg', 'wav/mp3.wav', 'flac/piped.flac'];
    expectSamples(cat(...names.map(fixture)), samplesOf(...names));
  });

  it('keep an MP3 that follows FLAC, which has no magic number to stop at', () => {
    const names = ['flac/mono.flac', 'mpeg/mpeg2-mono.mp3'];
    expectSamples(cat(...names.map(fixture)), samplesOf(...names));
  });

  it('are found behind stray bytes, with a warning', () => {
    const names = ['flac/mono.flac', 'mpeg/mpeg2-mono.mp3', 'ogg/vorbis-mono.ogg'];
    for (const first of names) {
      for (const second of names.filter((name) => name !== first || name.startsWith('ogg'))) {
        const bytes = cat(fixture(first), '\r\n--boundary\r\n', fixture(second));
        expectSamples(bytes, samplesOf(first, second), { warning: /14 bytes between two streams/ });
      }
    }
  });

  it('are not seen in text that follows a complete file', () => {
    for (const name of ['flac/mono.flac', 'mpeg/vbr.mp3', 'ogg/vorbis-mono.ogg'])
      expectSamples(cat(fixture(name), '\r\n\0\0\0 free text about dns.example\r\n'), samplesOf(name));
  });

  it('warn of Ogg pages that follow without their headers', () => {
    const name = 'ogg/vorbis-small-pages.ogg';
    expectSamples(cat(fixture(name), fixture(name).subarray(-2000)), samplesOf(name), { warning: /further stream/ });
  });

  for (const names of [
    ['mpeg/no-info-frame.mp3', 'mpeg/layer2-low-crc.mp2'],
    ['ogg/vorbis-stereo.ogg', 'ogg/opus-voice.opus'],
    ['flac/16-bit.flac', 'flac/mono.flac'],
    ['wav/stereo.wav', 'wav/u8.wav'],
  ]) {
    it(`become tracks when the rate or channels change: ${names}`, () => {
      const bytes = cat(...names.map(fixture));
      const [first, second] = names.map((name) => audio.info(fixture(name)));
      expectError(
        () => audio.decode(bytes),
        'UNSUPPORTED',
        new RegExp(`from ${first.rate} Hz.* to ${second.rate} Hz.*track`),
      );
      expect(audio.info(bytes).tracks.map(({ samples }) => samples)).to.deep.equal([first.samples, second.samples]);
      names.forEach((name, track) => {
        expectClose(decoded(bytes, { track }).data, samplesOf(name));
        expectClose(streamed(bytes, [500], { track }).data, samplesOf(name));
      });
      const change = streamed(bytes).blocks.find(({ rate }) => rate === second.rate);
      expect(change).to.include({ discontinuous: true, position: first.samples, timestamp: first.duration });
    });
  }
});

describe('WAV accidents', () => {
  const values = Array.from({ length: 3000 }, (_, i) => Math.round(9000 * Math.sin(i / 7)));
  const [data, expected] = [int16Bytes(values), values.map((value) => value / 32768)];

  it('takes chunks in any order, and odd ones with or without padding', () => {
    expectSamples(riff(chunk('data', data), chunk('junk', 'abc'), fmtChunk()), expected);
    expectSamples(
      riff(cat('odd ', u32le(3), 'abc'), fmtChunk(), chunk('data', data), chunk('LIST', 'INFOx')),
      expected,
    );
  });

  it('reads to the end when sizes are unset', () => {
    for (const size of [0, 0xffffffff, 0x7fffffff, 0x7ffff000, 0x80000000]) {
      const wav = patched(riff(fmtChunk(), chunk('data', data, size)), 4, u32le(size));
      expectSamples(wav, expected);
      expectSamples(cat(wav, wav), [...expected, ...expected]);
      for (const tail of [ID3V1, chunk('LIST', 'INFO')]) expectSamples(cat(wav, tail), expected);
    }
    expectSamples(riff(fmtChunk(), chunk('data', []), chunk('LIST', 'INFO')), []);
  });

  it('decodes what is there and warns when the size is wrong either way', () => {
    expectSamples(riff(fmtChunk(), chunk('data', data, 1000)), expected, { warning: /shorter than the data/ });
    expectSamples(riff(fmtChunk(), chunk('data', data)).subarray(0, -1001), expected.slice(0, -501), {
      warning: /cut off: 1001 bytes/,
    });
  });

  it('does not take samples after a stale size for a chunk', () => {
    for (const lookalike of ['A!B!\x10\x02\x30\0', 'A!B!\x10\0\0\0']) {
      const loud = patched(data, 1000, lookalike);
      const wav = cat(riff(fmtChunk(), chunk('data', loud.subarray(0, 1000))), loud.subarray(1000));
      expectSamples(
        wav,
        values.map((_, i) => loud.readInt16LE(2 * i) / 32768),
        { warning: /shorter than the data/ },
      );
    }
  });

  it('warns of a second data chunk', () => {
    const wav = riff(fmtChunk(), chunk('data', data), chunk('data', data));
    expectSamples(wav, expected, { warning: /second data chunk/ });
  });

  it('gives the loop points of a smpl chunk', () => {
    const smpl = chunk('smpl', cat(...[0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, 10, 19, 0, 0].map(u32le)));
    expect(audio.info(riff(fmtChunk(), chunk('data', data), smpl)).loops).to.deep.equal([{ start: 10, stop: 20 }]);
  });

  it('refuses a broken header', () => {
    expectError(() => audio.decode(riff(fmtChunk())), 'CORRUPT', /no data chunk/);
    expectError(() => audio.decode(riff(fmtChunk({ channels: 0 }), chunk('data', data))), 'CORRUPT', /no channels/);
    expectError(() => audio.decode(riff(fmtChunk({ rate: 0 }), chunk('data', data))), 'CORRUPT', /rate of 0/);
  });
});

describe('MP3 accidents', () => {
  const vbr = fixture('mpeg/vbr.mp3');
  const declaring = (frames) => patched(vbr, vbr.indexOf('Xing') + 8, u32le(frames).reverse());

  it('decodes every frame when the Xing count is too low or too high', () => {
    const whole = samplesOf('mpeg/vbr.mp3');
    const frames = vbr.readUInt32BE(vbr.indexOf('Xing') + 8);
    for (const count of [0, 1, 10, frames - 1, frames + 5, 2 ** 32 - 1]) {
      const { data, warnings } = decoded(declaring(count));
      expect(data.length).to.equal((frames * 1152 - 1105) * 2);
      expectClose(data.subarray(0, whole.length), whole);
      expect(warnings.length).to.equal(count > frames ? 1 : 0);
      expectClose(streamed(declaring(count), [100]).data, data);
    }
  });

  it('gives nothing of a frame that is all padding', () => {
    const at = vbr.indexOf('LAME') + 21;
    const padding = vbr.readUInt16BE(at + 1) & 0xfff;
    const padded = Buffer.from(vbr);
    padded.writeUInt16BE(vbr.readUInt16BE(at + 1) + 2000, at + 1);
    expect(padding + 2000).to.be.below(4096);
    expectSamples(padded, samplesOf('mpeg/vbr.mp3').subarray(0, -2 * 2000));
  });

  it('warns of a long run of zeros at the end, unless the declared count is met', () => {
    const zeros = Buffer.alloc(100000);
    const name = 'mpeg/no-info-frame.mp3';
    expectSamples(cat(fixture(name), zeros), samplesOf(name), { warning: /ends in 100000 bytes/ });
    expectSamples(cat(vbr, zeros), samplesOf('mpeg/vbr.mp3'));
  });

  it('joins a capture that starts mid-frame', () => {
    const whole = samplesOf('mpeg/no-info-frame.mp3');
    for (const cut of [1, 333, 2001]) {
      const capture = fixture('mpeg/no-info-frame.mp3').subarray(cut);
      const { data, warnings } = decoded(capture);
      expect(warnings).to.deep.equal([]);
      expect(whole.length - data.length).to.equal(Math.ceil(cut / 208.98) * 2304);
      expectClose(data.subarray(5 * 2304), whole.subarray(whole.length - data.length + 5 * 2304), 1e-6);
      expectClose(streamed(capture, [61]).data, data);
    }
  });

  it('skips a tag whose size is too small, and tags between frames', () => {
    const bytes = fixture('mpeg/no-info-frame.mp3');
    const whole = samplesOf('mpeg/no-info-frame.mp3');
    expectSamples(cat(id3v2({ TIT2: '\0x' }), noise(3000), bytes), whole);
    const boundary = bytes.indexOf(bytes.subarray(0, 2), Math.floor(20 * 208.98) - 2);
    expectSamples(cat(bytes.subarray(0, boundary), coverArt, bytes.subarray(boundary)), whole);
  });
});

describe('FLAC accidents', () => {
  const bytes = fixture('flac/mono.flac');
  const whole = samplesOf('flac/mono.flac');

  it('counts the frames when STREAMINFO is wrong either way', () => {
    expectSamples(patched(bytes, 22, u32le(1000).reverse()), whole);
    expectSamples(patched(bytes, 21, [0xff, 0xff, 0xff, 0xff, 0xff]), whole, {
      warning: /declares 68719476735 samples/,
    });
  });

  it('takes later frames under the header of the whole stream as an excerpt, as ffmpeg copies them', () => {
    const first = bytes.indexOf('\xff\xf8', 42, 'latin1');
    const third = bytes.indexOf(cat(bytes.subarray(first, first + 4), [2]));
    const excerpt = cat(bytes.subarray(0, first), bytes.subarray(third));
    const expected = whole.subarray(2 * bytes.readUInt16BE(10));
    expectSamples(excerpt, expected);
    expect(decoded(excerpt.subarray(0, -5)).warnings.join()).to.match(/cut off/);
  });

  it('keeps all of a large download that broke off and began again', async () => {
    const wave = tf.tensor2d(
      Float32Array.from(noise(400000), (byte) => byte / 256),
      [400000, 1],
    );
    const large = await audio.encodeFlac(wave, 16000);
    const { data, warnings } = decoded(cat(large.subarray(0, 10000), large));
    expect([data.length > 400000, warnings.length]).to.deep.equal([true, 1]);
    expectClose(data.subarray(-400000), take(wave).data);
  });

  it('reports a damaged first frame when the length is unknown', () => {
    const piped = fixture('flac/piped.flac');
    const expected = samplesOf('flac/piped.flac').fill(0, 0, piped.readUInt16BE(10));
    expectSamples(patched(piped, piped.indexOf('\xff\xf8', 42, 'latin1'), [0]), expected, { warning: /damaged/ });
  });

  it('follows a change of bit depth, even for the last frame alone', () => {
    const header = cat([0xff, 0xf8, 0x6d, 0x02, 100, 15], u32le(audio.info(bytes).rate).reverse().subarray(2));
    const body = cat(header, [bitwiseCrc(header, 8, 7)], [0, 64]);
    const constantFrame = cat(
      body,
      u32le(bitwiseCrc(body, 16, 0x8005))
        .reverse()
        .subarray(2),
    );
    const changing = cat(patched(bytes, 22, u32le(whole.length + 16).reverse()), constantFrame);
    expectSamples(changing, joinSamples([whole, new Float32Array(16).fill(0.5)]));
  });

  it('gets through a pile of bare headers of the largest frames', () => {
    const header = [0xff, 0xf8, 0x79, 0x78, 0, 0xfe, 0xfe];
    const pile = cat(...Array(50000).fill(cat(header, [bitwiseCrc(header, 8, 7)])));
    expectClose(decoded(cat(bytes, pile)).data, whole);
  });

  it('answers a tiny file that claims 2^36 samples without allocating them', () => {
    const { shape, warnings } = decoded(
      patched(bytes, 21, [0xff, 0xff, 0xff, 0xff, 0xff]).subarray(0, bytes.indexOf('\xff\xf8', 42, 'latin1') + 9),
    );
    expect([shape, warnings.length]).to.deep.equal([[0, 1], 1]);
  });

  it('decodes frames without a header, with a warning unless told the format or live', () => {
    const capture = bytes.subarray(3000);
    const results = [decoded(capture), decoded(capture, { format: 'flac' }), streamed(capture)];
    expect(results.map(({ warnings }) => /lack the header/.test(warnings))).to.eql([true, false, false]);
    for (const { data } of results) {
      expect(data.length).to.be.above(whole.length / 2);
      expectClose(data, whole.subarray(-data.length));
    }
  });
});

describe('Ogg accidents', () => {
  const name = 'ogg/vorbis-small-pages.ogg';

  it('counts from a late start', () => {
    expectSamples(
      withGranules(fixture(name), (granule) => granule + 2 ** 40),
      samplesOf(name),
    );
  });

  it('drops the first samples when the first granule position asks for that', () => {
    expectSamples(
      withGranules(fixture(name), (granule) => granule - 100),
      samplesOf(name).subarray(100),
    );
  });

  it('ignores the jitter of remuxed granule positions', () => {
    expectSamples(
      withGranules(fixture(name), (granule, index, isLast) => granule + (index > 2 && !isLast ? (index % 5) - 2 : 0)),
      samplesOf(name),
    );
  });

  it('trims only the padding when granule positions slipped at a splice', () => {
    for (const slip of [-1500, 300]) {
      const spliced = withGranules(fixture(name), (granule, index) => granule + (index > 8 ? slip : 0));
      expectSamples(spliced, samplesOf(name));
    }
  });

  it('never trusts a last granule position beyond the packets', () => {
    const { data } = decoded(withGranules(fixture(name), (granule, _, isLast) => (isLast ? 2 ** 36 : granule)));
    expect(data.length - samplesOf(name).length).to.be.within(0, 1024);
  });

  it('follows a radio server that sends the headers and then live pages', () => {
    const pages = oggPages(fixture(name));
    const { data, warnings } = streamed(cat(...pages.slice(0, 2), ...pages.slice(10)));
    expect([warnings, data.length > 20000]).to.deep.equal([[], true]);
    expectClose(data, samplesOf(name).subarray(-data.length));
  });

  it('applies the Opus output gain', () => {
    const [head, ...rest] = oggPages(fixture('ogg/opus-voice.opus'));
    head.writeInt16LE(-6 * 256, 28 + 16);
    expectClose(
      decoded(cat(sealed(head), ...rest)).data,
      samplesOf('ogg/opus-voice.opus').map((value) => value * 10 ** (-6 / 20)),
      1e-7,
    );
  });
});

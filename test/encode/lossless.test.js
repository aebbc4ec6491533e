import { createHash } from 'node:crypto';
import { expect } from 'chai';
import { encodeFlac, encodeWav } from '#internal/api/audio.js';
import { wavFormat, wavHeader } from '#internal/formats/wav/write.js';
import { expectClose } from '../support/assertions.js';
import { needs, run } from '../support/tools.js';
import { encodeWith, ffmpegDecode, ffprobe, integerNoise, tones, withFile } from './reference.js';

const asFloats = (integers, bitDepth) => Float32Array.from(integers, (value) => value / 2 ** (bitDepth - 1));
const wav = (...args) => Buffer.from(encodeWith(encodeWav, ...args));

describe('lossless encoders, read by ffmpeg', () => {
  before(function () {
    needs(this, 'ffmpeg', 'ffprobe');
  });

  for (const [encoder, bitDepth, channels, rate] of [
    [encodeWav, 8, 1, 8000],
    [encodeWav, 16, 2, 44100],
    [encodeWav, 24, 3, 35467],
    [encodeWav, 32, 11, 192000],
    [encodeFlac, 8, 1, 8000],
    [encodeFlac, 12, 3, 65535],
    [encodeFlac, 16, 2, 44100],
    [encodeFlac, 20, 1, 35467],
    [encodeFlac, 24, 2, 655350],
  ]) {
    it(`${encoder.name} is exact for ${bitDepth} bits and ${channels} channels at ${rate} Hz`, async () => {
      const integers = integerNoise(17001 * channels, bitDepth);
      const bytes = await encodeWith(encoder, integers, channels, rate, { bitDepth });
      const decoded = ffmpegDecode(bytes, 'pcm_s32le');
      expect(decoded).to.include({ channels, rate });
      expectClose(
        decoded.data,
        integers.map((value) => value << (32 - bitDepth)),
      );
      if (bitDepth > 24) return;
      const fromFloats = await encodeWith(encoder, asFloats(integers, bitDepth), channels, rate, { bitDepth });
      expect(Buffer.compare(fromFloats, bytes), 'the same file from floats').to.equal(0);
    });
  }

  for (const bitDepth of [32, 64]) {
    it(`encodeWav keeps every float in ${bitDepth} bits, beyond full scale too`, () => {
      const data = tones(999, 3, 8000, 4);
      expectClose(ffmpegDecode(wav(data, 3, 8000, { float: true, bitDepth })).data, data);
    });
  }

  for (const [encoder, bitDepth] of [
    [encodeWav, 8],
    [encodeWav, 32],
    [encodeFlac, 16],
  ]) {
    it(`${encoder.name} clips and rounds to ${bitDepth} bits`, async () => {
      const top = 2 ** (bitDepth - 1);
      const data = Float32Array.of(1, 1.5, Infinity, -1, -3e38, -Infinity, 0.4 / top, 0.6 / top, -1.6 / top, 2.5 / top);
      const decoded = ffmpegDecode(await encodeWith(encoder, data, 1, 8000, { bitDepth }), 'pcm_s32le').data;
      const expected = [top - 1, top - 1, top - 1, -top, -top, -top, 0, 1, -2, 2];
      expectClose(
        decoded.map((value) => value >> (32 - bitDepth)),
        expected,
      );
    });
  }

  it('gives WAV the speakers that FLAC implies', async () => {
    for (const channels of [4, 7, 8]) {
      const data = tones(100, channels, 8000);
      const [fromWav, fromFlac] = [wav(data, channels, 8000), await encodeWith(encodeFlac, data, channels, 8000)].map(
        (bytes) => ffmpegDecode(bytes),
      );
      expect(fromFlac).to.deep.equal(fromWav);
    }
  });

  it('writes empty files', async () => {
    for (const encoder of [encodeWav, encodeFlac]) {
      const bytes = await encodeWith(encoder, new Float32Array(0), 2, 22050);
      expect(ffprobe(bytes)).to.include({ channels: 2, sample_rate: '22050' });
    }
  });

  it('switches a WAV header to RF64 at 4 GiB', () => {
    const header = Buffer.from(wavHeader(wavFormat(48000, 2), 2 ** 31));
    expect(header.toString('latin1', 0, 4)).to.equal('RF64');
    expect([20, 28, 36].map((at) => Number(header.readBigUInt64LE(at)))).to.eql([2 ** 33 + 72, 2 ** 33, 2 ** 31]);
    expect(ffprobe(Buffer.concat([header, Buffer.alloc(4000)]))).to.include({ channels: 2, sample_rate: '48000' });
  });
});

describe('the WAV header', () => {
  it('is the canonical 44 bytes for 16-bit stereo', () => {
    const header =
      '52494646 28000000 57415645 666d7420 10000000 0100 0200 44ac0000 10b10200 0400 1000 64617461 04000000';
    expect(wav(Float32Array.of(0.5, -1), 2, 44100).toString('hex')).to.equal(`${header}00400080`.replaceAll(' ', ''));
  });

  it('is extensible for surround and for integers wider than 16 bits', () => {
    const tag = (channels, options) => wav(new Float32Array(6), channels, 8000, options).readUInt16LE(20);
    expect([tag(3), tag(1, { bitDepth: 24 }), tag(2, { float: true })]).to.eql([0xfffe, 0xfffe, 3]);
  });

  it('counts the byte that pads an odd data chunk in the RIFF size only', () => {
    const file = wav(new Float32Array(3), 1, 8000, { bitDepth: 8 });
    expect([file.length, file.readUInt32LE(4), file.readUInt32LE(40)]).to.eql([48, 40, 3]);
  });

  it('keeps one size for any length when it is growable', () => {
    const sizes = [undefined, 0, 2 ** 33].map((frames) => wavHeader(wavFormat(8000, 1), frames, true).length);
    expect(sizes).to.eql([80, 80, 80]);
  });
});

describe('encodeFlac', () => {
  it('records the length and the MD5 in STREAMINFO', async () => {
    for (const integers of [integerNoise(10002, 16), new Int32Array(0)]) {
      const file = Buffer.from(await encodeWith(encodeFlac, integers, 2, 16000, { bitDepth: 16 }));
      expect(file.readUInt32BE(22)).to.equal(integers.length / 2);
      expect(file.toString('hex', 26, 42)).to.equal(createHash('md5').update(Int16Array.from(integers)).digest('hex'));
    }
  });

  it('passes the reference decoder’s test, and is smaller at a higher level', async function () {
    needs(this, 'flac');
    const data = tones(9000, 2, 16000);
    const encode = (compressionLevel) => encodeWith(encodeFlac, data, 2, 16000, { compressionLevel });
    const [fast, small] = await Promise.all([encode(0), encode(8)]);
    withFile(small, (path) => run('flac', ['--test', '--warnings-as-errors', path]));
    expect(small.length).to.be.below(fast.length);
  });
});

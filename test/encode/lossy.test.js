import { expect } from 'chai';
import { encodeAac, encodeMp3, encodeVorbis, encodeWav } from '#internal/api/audio.js';
import { needs, run } from '../support/tools.js';
import { encodeWith, ffmpegDecode, ffprobe, fidelity, integerNoise, tones, withFile } from './reference.js';

const noise = (length) => Float32Array.from(integerNoise(length, 16), (value) => value / 2 ** 17);

/** ffmpeg 5 applies the start of an edit list but decodes the last AAC frame whole, so ask it for the duration. */
function lengthOf(encoder, bytes, { data, channels }) {
  return encoder === encodeAac ? ffprobe(bytes).duration_ts : data.length / channels;
}

describe('lossy encoders, read by ffmpeg', () => {
  before(function () {
    needs(this, 'ffmpeg', 'ffprobe');
  });

  for (const [encoder, samples, channels, rate, options] of [
    [encodeMp3, 40001, 2, 44100],
    [encodeMp3, 11520, 1, 48000, { quality: 9 }],
    [encodeMp3, 20000, 2, 44100, { bitrate: 32000 }],
    [encodeMp3, 9000, 2, 32000, { bitrate: 192000 }],
    [encodeMp3, 9000, 1, 48000, { bitrate: 320000 }],
    [encodeMp3, 9999, 2, 22050, { bitrate: 64000 }],
    [encodeMp3, 9999, 1, 8000, { bitrate: 8000 }],
    [encodeVorbis, 100001, 2, 44100],
    [encodeVorbis, 16000, 1, 16000],
    [encodeVorbis, 9999, 2, 35467, { quality: -1 }],
    [encodeAac, 20001, 2, 44100],
    [encodeAac, 8192, 1, 8000, { bitrate: 32000 }],
    [encodeAac, 20000, 1, 96000],
    [encodeAac, 12000, 6, 48000],
    [encodeAac, 12000, 8, 48000],
  ]) {
    const settings = `${channels} channels at ${rate} Hz, ${JSON.stringify(options ?? {})}`;
    it(`${encoder.name} keeps the rate, length, level and waveform of ${settings}`, async () => {
      const data = tones(samples, channels, rate);
      const bytes = await encodeWith(encoder, data, channels, rate, options);
      const decoded = ffmpegDecode(bytes);
      expect(decoded).to.include({ channels, rate });
      expect(lengthOf(encoder, bytes, decoded)).to.equal(samples);
      for (let channel = 0; channel < channels; channel++) {
        const { gain, snr } = fidelity(data, decoded.data, channels, channel);
        expect(gain, `gain of channel ${channel}`).to.be.closeTo(1, 0.02);
        expect(snr, `SNR of channel ${channel}`).to.be.above(15);
      }
    });
  }

  for (const encoder of [encodeMp3, encodeVorbis, encodeAac]) {
    it(`${encoder.name} writes one sample, and none`, async () => {
      for (const samples of [0, 1]) {
        const bytes = await encodeWith(encoder, new Float32Array(samples * 2), 2, 44100);
        const decoded = ffmpegDecode(bytes);
        expect(decoded).to.include({ channels: 2, rate: 44100 });
        expect(samples > 0 ? lengthOf(encoder, bytes, decoded) : decoded.data.length).to.equal(samples);
      }
    });
  }

  it('spends the bitrate that is asked for', async () => {
    for (const encoder of [encodeMp3, encodeAac]) {
      const bytes = await encodeWith(encoder, noise(48000), 1, 16000, { bitrate: 32000 });
      expect((bytes.length * 8) / 3, encoder.name).to.be.closeTo(32000, 4800);
    }
  });
});

describe('lossy encoders', () => {
  for (const encoder of [encodeMp3, encodeVorbis, encodeAac]) {
    it(`${encoder.name} clips, and gives the same packets whatever ran before or beside it`, async () => {
      const loud = tones(3000, 1, 16000, 5).with(7, Infinity);
      const clipped = loud.map((value) => Math.max(-1, Math.min(1, value)));
      const encode = (data) => encodeWith(encoder, data, 1, 16000);
      const first = await encode(clipped);
      const [, again, fromLoud] = await Promise.all([encode(noise(5000)), encode(clipped), encode(loud)]);
      expect(again).to.eql(first);
      expect(fromLoud.subarray(-200)).to.eql(first.subarray(-200));
      expect(fromLoud.length).to.equal(first.length);
    });
  }

  it('makes larger files at a better quality', async () => {
    const size = async (encoder, quality) => (await encodeWith(encoder, noise(16000), 1, 16000, { quality })).length;
    expect(await size(encodeMp3, 0)).to.be.above(await size(encodeMp3, 9));
    expect(await size(encodeVorbis, 10)).to.be.above(await size(encodeVorbis, 0));
  });

  it('gives Vorbis the nominal bitrate and the size that oggenc -b does', async function () {
    needs(this, 'oggenc');
    for (const [channels, rate, kilobits] of [
      [2, 44100, 128],
      [2, 48000, 45],
      [1, 44100, 100],
      [1, 16000, 32],
      [1, 8000, 20],
    ]) {
      const data = noise(rate * channels);
      const ours = await encodeWith(encodeVorbis, data, channels, rate, { bitrate: kilobits * 1000 });
      const wav = encodeWith(encodeWav, data, channels, rate);
      const theirs = withFile(wav, (path) => run('oggenc', ['-Q', '-b', `${kilobits}`, '-o', '-', path]));
      expect(Number(ffprobe(ours).bit_rate)).to.be.closeTo(kilobits * 1000, kilobits);
      expect(ours.length / theirs.length).to.be.closeTo(1, 0.02);
    }
  });

  it('has its length honoured by mpg123 and libvorbis too', async function () {
    needs(this, 'mpg123', 'oggdec');
    const data = tones(5003, 1, 16000);
    const mp3 = await encodeWith(encodeMp3, data, 1, 16000);
    expect(withFile(mp3, (path) => run('mpg123', ['-qs', path])).length / 2).to.equal(5003);
    const ogg = await encodeWith(encodeVorbis, data, 1, 16000);
    expect(withFile(ogg, (path) => run('oggdec', ['-QR', '-o-', path])).length / 2).to.equal(5003);
  });
});

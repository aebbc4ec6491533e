import { expect } from 'chai';
import { audio, ops, registerCodec, registerFormat } from '../../dist/index.js';
import { expectError, take } from '../support/assertions.js';
import { cat, chunk, fmtChunk, id3v2, int16Bytes, noise, riff, sealed } from '../support/building.js';
import { decoded, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

const mp3 = fixture('mpeg/no-info-frame.mp3');

describe('detection', () => {
  it('never decodes random bytes or headerless PCM', () => {
    for (let seed = 0; seed < 100; seed++)
      expectError(() => audio.decode(cat([0xff, 0xfb, 0x90], noise(20000, seed))), 'UNKNOWN_FORMAT');
    for (const period of [16, 80, 100, 104, 208]) {
      const quiet = int16Bytes(
        Array.from({ length: 30000 }, (_, i) => Math.round(40 * Math.sin((2 * Math.PI * i) / period)) - 1),
      );
      expectError(() => audio.decode(quiet), 'UNKNOWN_FORMAT', /headerless PCM/);
    }
  });

  for (const [bytes, message] of [
    ['', /empty/],
    ['version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n', /git lfs pull/],
    ['\n<!DOCTYPE html><html><body>404</body></html>', /HTML page/],
    ['<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>', /XML/],
    ['{"error": "expired"}', /JSON/],
    ['/data/clip.wav', /text: "\/data\/clip.wav"/],
    [cat('\x89PNG\r\n\x1a\n', mp3), /PNG/],
    [cat('PK\x03\x04', mp3), /archive/],
    [Buffer.alloc(5000), /only tags or zeros/],
    [id3v2({ TIT2: '\0title' }), /only tags/],
  ]) {
    it(`names what is not audio: ${message}`, () =>
      void expectError(() => audio.decode(cat(bytes)), 'UNKNOWN_FORMAT', message));
  }

  const speexPage = (flags) => sealed(cat('OggS\0', [flags], Buffer.alloc(20), [1, 8], 'Speex   '));
  for (const [bytes, message] of [
    [cat([0x30, 0x26, 0xb2, 0x75, 0x8e, 0x66, 0xcf, 0x11], mp3), /WMA/],
    [cat(...Array(6).fill(cat([0xff, 0xfd, 0, 0], Buffer.alloc(500)))), /Free-format MPEG Layer II/],
    ['#!AMR\n\x3c', /AMR/],
    [cat(speexPage(2), speexPage(0)), /Speex/],
    [cat('RIFF\0\0\0\0AVI ', mp3), /AVI/],
    [riff(fmtChunk({ tag: 0x31 }), chunk('data', [0, 0])), /GSM/],
  ]) {
    it(`names a format that it does not decode: ${message}`, () =>
      void expectError(() => audio.decode(cat(bytes)), 'UNSUPPORTED', message));
  }

  it('holds each single-format op to its format', () => {
    const files = {
      decodeWav: 'wav/u8.wav',
      decodeFlac: 'flac/in-ogg.oga',
      decodeMp3: 'mpeg/layer1.mp1',
      decodeVorbis: 'ogg/vorbis-mono.ogg',
      decodeOpus: 'ogg/opus-voice.opus',
    };
    for (const layer of [audio, ops]) {
      for (const op of Object.keys(files)) {
        for (const [other, name] of Object.entries(files)) {
          const bytes = fixture(name);
          if (op === other) expect(take(layer[op](bytes)).shape).to.deep.equal(decoded(bytes).shape);
          else expectError(() => layer[op](bytes), 'FORMAT_MISMATCH', new RegExp(`found ${audio.info(bytes).codec}`));
        }
      }
    }
    expectError(() => audio.decodeWav(cat('#!AMR\n\x3c')), 'FORMAT_MISMATCH', /AMR/);
  });

  it('takes a format by name, extension or MIME type, and never forces it on another', () => {
    for (const format of ['mp3', '.MP3', 'audio/mpeg; charset=binary', 'application/octet-stream']) {
      expect(audio.info(mp3, { format }).codec).to.equal('mp3');
    }
    expectError(() => audio.decode(fixture('wav/u8.wav'), { format: 'mp3' }), 'FORMAT_MISMATCH', /found wav/);
  });

  it('takes a format and a codec from a user', () => {
    const reader = (input, offset) => ({
      offset,
      fork() {
        return reader(input, this.offset);
      },
      *read() {
        const data = yield* input.read(this.offset, 2, 1);
        const packet = { data, offset: this.offset, position: this.offset - 4, duration: data.length };
        this.offset += data.length;
        return data.length > 0 ? [packet] : undefined;
      },
    });
    registerFormat({
      name: 'tenths',
      aliases: [],
      matches: (head) => Buffer.from(head).toString('latin1', 0, 4) === '10TH',
      *open({ input }) {
        yield* input.read(0, 4);
        return {
          name: 'tenths',
          tracks: [{ codec: { name: 'tenths', rate: 10, channels: 1 }, packets: () => reader(input, 4) }],
        };
      },
    });
    const decode = ({ data }) => ({
      data: Float32Array.from(data),
      frames: data.length,
      starts: [0],
      stride: 1,
      scale: 0.5,
    });
    registerCodec({ names: ['tenths'], createDecoder: () => ({ decode }) });
    const bytes = cat('10TH', [1, 2, 3, 4, 5]);
    expect([...decoded(bytes, { start: 3 }).data]).to.deep.equal([2, 2.5]);
    expect([...streamed(bytes, [1]).data]).to.deep.equal([0.5, 1, 1.5, 2, 2.5]);
  });
});

import { expect } from 'chai';
import { expectDecodes, expectRefusal, fromInt16 } from '../support/both-ways.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

/** A fixture whose 16-bit fields of the fmt chunk are changed, by their offsets in it. */
function withFmt(name, fields) {
  const bytes = fixture(`adpcm/${name}.wav`);
  for (const [at, value] of Object.entries(fields)) bytes.writeInt16LE(value, bytes.indexOf('fmt ') + 8 + Number(at));
  return bytes;
}

/** The same file with other data. */
function withData(bytes, data) {
  const start = bytes.indexOf('data') + 8;
  const file = Buffer.concat([bytes.subarray(0, start), Buffer.from(data)]);
  file.writeUInt32LE(data.length, start - 4);
  file.writeUInt32LE(file.length - 8, 4);
  return file;
}

describe('ADPCM in WAV', () => {
  for (const [name, channels, shortBytes, shortSamples] of [
    ['ima-ffmpeg-1', 1, 14, 21],
    ['ima-ffmpeg-2', 2, 28, 17],
    ['ms-ffmpeg-1', 1, 18, 24],
    ['ms-ffmpeg-2', 2, 20, 8],
  ]) {
    it(`decodes what a short or cut-off last block of ${name} holds`, () => {
      const bytes = fixture(`adpcm/${name}.wav`);
      const start = bytes.indexOf('data') + 8;
      const end = start + bytes.readUInt16LE(32) + shortBytes;
      const expected = decoded(bytes).data.subarray(0, (bytes.readUInt16LE(38) + shortSamples) * channels);
      expectDecodes(withData(bytes, bytes.subarray(start, end)), expected);
      expectDecodes(bytes.subarray(0, end), expected, /cut off/);
    });
  }

  it("uses the header's own coefficients", () => {
    // Predictor 1 becomes half of the last sample less a quarter of the one before. The step is 16; the codes 1 and -1.
    const file = withData(withFmt('ms-ffmpeg-1', { 26: 128, 28: -64 }), [1, 16, 0, 200, 0, 80, 0, 0x1f]);
    expectDecodes(file, fromInt16([80, 200, 100 - 20 + 16, 48 - 50 - 16]));
  });

  it('silences and reports a block whose header is impossible', () => {
    for (const [name, field] of [
      ['ima-ffmpeg-1', 2],
      ['ms-ffmpeg-1', 0],
    ]) {
      const bytes = fixture(`adpcm/${name}.wav`);
      const expected = decoded(bytes).data.fill(0, 0, bytes.readUInt16LE(38));
      bytes[bytes.indexOf('data') + 8 + field] = 200;
      expectDecodes(bytes, expected, /damaged header/);
    }
  });

  it('gives whole blocks when the fact chunk is stale', () => {
    const bytes = fixture('adpcm/ima-sox-1.wav');
    bytes.writeUInt32LE(10, bytes.indexOf('fact') + 8);
    expect(decoded(bytes).shape).to.deep.equal([8 * 505, 1]);
  });

  it('refuses headers that it cannot follow', () => {
    expectRefusal(withFmt('ima-sox-1', { 14: 3 }), 'UNSUPPORTED', /3-bit IMA ADPCM/);
    expectRefusal(withFmt('ms-sox-1', { 2: 6 }), 'UNSUPPORTED', /6 channels/);
    expectRefusal(withFmt('ms-sox-1', { 18: 100 }), 'CORRUPT', /100 samples a block/);
    expectRefusal(withFmt('ima-sox-1', { 12: 0, 18: 0 }), 'CORRUPT', /block size/);
    expectRefusal(withFmt('ima-sox-1', { 2: 0, 18: 0 }), 'CORRUPT', /channels/);
  });
});

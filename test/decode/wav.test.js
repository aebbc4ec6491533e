import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectRejection } from '../support/assertions.js';
import { expectDecodes, expectRefusal, fromInt16 } from '../support/both-ways.js';
import { cat, chunk, fmtChunk, int16Bytes, noise, patched, riff, u32le } from '../support/building.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

const sine = (amplitude, length = 3000) => Array.from({ length }, (_, i) => Math.round(amplitude * Math.sin(i / 7)));
const int32Bytes = (values) => Buffer.from(Int32Array.from(values).buffer);
const int24Bytes = (values) => int32Bytes(values).filter((_, at) => at % 4 < 3);
const fromInt24 = (values) => values.map((value) => value / 2 ** 23);

/** A mono file whose header has this block align, and by default the byte rate to go with it. */
function aligned(bits, blockAlign, data, byteRate = 8000 * blockAlign) {
  return riff(patched(fmtChunk({ bits }), 16, cat(u32le(byteRate), [blockAlign, 0])), chunk('data', data));
}

describe('a WAV block align that does not fit the samples', () => {
  const [short, long] = [sine(9000), sine(3_000_001)];

  it('is passed over, with a note if the byte rate agrees with it', () => {
    for (const blockAlign of [0, 1, 4, 6])
      expectDecodes(aligned(16, blockAlign, int16Bytes(short), 16000), fromInt16(short));
    for (const blockAlign of [4, 6])
      expectDecodes(aligned(16, blockAlign, int16Bytes(short)), fromInt16(short), /bytes a frame/);
    for (const byteRate of [24000, 32000]) expectDecodes(aligned(24, 4, int24Bytes(long), byteRate), fromInt24(long));
  });

  for (const [where, slotOf] of Object.entries({
    high: (value) => value << 8,
    'low, with the sign above': (value) => value,
    'low, with zeros above': (value) => value & 0xffffff,
  })) {
    it(`may mean 24 bits in 32-bit slots: ${where}`, () => {
      const from16Bits = short.map((value) => value * 256);
      const quietStart = [...Array(9000).fill(0), ...sine(100, 20000), ...long];
      for (const values of [long, from16Bits, quietStart]) {
        const bytes = aligned(24, 4, int32Bytes(values.map(slotOf)));
        expectDecodes(bytes, fromInt24(values));
        expectClose(decoded(bytes, { start: 1001, stop: 1200 }).data, fromInt24(values.slice(1001, 1200)));
        expect(audio.info(bytes).bitDepth).to.equal(24);
      }
    });
  }

  it('may mean slots although the byte rate says otherwise, and the samples fit either end', () => {
    const values = short.map((value) => value * 256);
    expectDecodes(aligned(24, 4, int32Bytes(values), 24000), fromInt24(values));
  });

  it('may mean 16 bits in 32-bit slots', () => {
    for (const slots of [short, short.map((value) => value << 16)]) {
      expectDecodes(aligned(16, 4, int32Bytes(slots)), fromInt16(short));
    }
  });

  it('is refused where 24-bit samples fit neither end', () => {
    const floats = Buffer.from(Float32Array.from(long, (value) => value / 3).buffer);
    for (const data of [floats, noise(4000)]) expectRefusal(aligned(24, 4, data), 'UNSUPPORTED', /32-bit slots/);
  });

  it('is not handed to ffmpeg when it is refused, since that writes noise', () =>
    expectRejection(
      audio.load(aligned(24, 4, noise(4000)), { fallback: 'ffmpeg' }),
      'UNSUPPORTED',
      /^(?!.*ffmpeg).*slots/,
    ));
});

describe('WAV sizes', () => {
  const values = sine(9000);
  const wav = riff(fmtChunk(), chunk('data', int16Bytes(values)));
  const sized = (riffSize, dataSize) => patched(patched(wav, 4, u32le(riffSize)), 40, u32le(dataSize));
  const unsized = sized(0xffffffff, 0xffffffff);

  it('may be large round placeholders', () => {
    for (const size of [1e9, 2e9, 4e9, 999_999_999, 2 ** 30, 0x3fffffff, 2e9 - 44]) {
      expectDecodes(sized(size + 36, size), fromInt16(values));
    }
    expectDecodes(sized(1_234_567_036, 1_234_567_000), fromInt16(values), /cut off/);
  });

  it('may be a placeholder for the data alone', () => {
    for (const size of [2 ** 32 - 1, 2 ** 31 - 1, 2e9]) expectDecodes(sized(wav.length - 8, size), fromInt16(values));
  });

  it('may be off by a header', () => {
    const { length } = wav;
    for (const sizes of [
      [length, length],
      [length + 36, length],
      [length - 8, length - 8],
      [length - 8, length - 36],
      [length - 8, length - 88],
      [length, length - 44],
    ]) {
      expectDecodes(sized(...sizes), fromInt16(values));
    }
    for (const cut of [8, 36, 42, 46])
      expectDecodes(wav.subarray(0, -cut), fromInt16(values.slice(0, -cut / 2)), /cut off/);
  });

  it('may be placeholders in AU too', () => {
    const bytes = fixture('au/mulaw.au');
    expectDecodes(patched(bytes, 8, [0x7f, 0xff, 0xff, 0xff]), decoded(bytes).data);
  });

  it('may leave the chunk header out in Wave64', () => {
    const bytes = fixture('w64/pcm_s16le.w64');
    const at = bytes.indexOf('data') + 16;
    expectDecodes(patched(bytes, at, u32le(bytes.readUInt32LE(at) - 24)), decoded(bytes).data);
  });

  it('report another file after unsized audio that is too large to search', () => {
    const bytes = cat(unsized, Buffer.alloc(200_000), wav);
    const warnings = [];
    const source = { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
    const lazy = new audio.AudioIOTensor(source, { onWarning: ({ message }) => warnings.push(message) });
    lazy.toTensor().dispose();
    lazy.dispose();
    expect(warnings.join()).to.match(/Another file follows/);
  });
});

import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { cat, patched, u32le } from '../support/building.js';
import { fixture } from '../support/fixtures.js';

const u32be = (value) => u32le(value).reverse();
const layoutOf = (bytes) => audio.info(bytes).channelLayout?.join(' ');

/** A CAF fixture with another body in its `chan` chunk. */
function withLayout(name, ...words) {
  const bytes = fixture(name);
  const at = bytes.indexOf('chan');
  const rest = bytes.subarray(at + 12 + bytes.readUInt32BE(at + 8));
  return cat(bytes.subarray(0, at + 8), u32be(4 * words.length), ...words.map(u32be), rest);
}
const described = (...labels) => [0, 0, labels.length, ...labels.flatMap((label) => [label, 0, 0, 0, 0])];

describe('channelLayout', () => {
  it("follows Core Audio's tags, bitmaps and descriptions, in the stored order", () => {
    for (const [words, expected] of [
      [[(116 << 16) | 4, 0, 0], 'FC FL FR BC'],
      [[1 << 16, 0x603, 0], 'FL FR SL SR'],
      [described(3, 4, 5, 6), 'FC LFE BL BR'],
      [described(5, 6, 33, 34), 'SL SR BL BR'],
      [described(1, 2, 3, 400), undefined],
      [[(107 << 16) | 4, 0, 0], undefined],
      [[(101 << 16) | 2, 0, 0], undefined],
    ]) {
      expect(layoutOf(withLayout('speakers/quad-side.caf', ...words))).to.equal(expected);
    }
  });

  it('is absent where the file names no speakers, or too few', () => {
    const wav = fixture('speakers/4.0.wav');
    const flac = fixture('speakers/2.1.flac');
    const files = [0, 3].map((mask) => patched(wav, 40, u32le(mask)));
    for (const bytes of [...files, fixture('wav/stereo.wav'), patched(flac, flac.indexOf('=0x') + 3, '0')]) {
      expect(layoutOf(bytes)).to.equal(undefined);
    }
  });

  it('is that of the Vorbis order in Matroska too', () => {
    expect(layoutOf(fixture('matroska/opus-surround.mka'))).to.equal('FL FR FC LFE BL BR');
  });
});

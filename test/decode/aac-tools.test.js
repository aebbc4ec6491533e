import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import * as stereoCodes from '#internal/codecs/aac/tables/ps-codes.js';
import * as sbrCodes from '#internal/codecs/aac/tables/sbr-codes.js';
import { SCALEFACTOR_CODES, SPECTRUM_CODES } from '#internal/codecs/aac/tables/spectrum-codes.js';
import { RATE_TABLES } from '#internal/codecs/aac/tables/bands.js';
import { decoders } from '../fixtures/generate/group.js';
import { writeChannel } from '../support/aac/channel.js';
import { randomAac, RARE_TOOLS, withStereo } from '../support/aac/stream.js';
import { times, Writer } from '../support/aac/writer.js';
import { expectClose } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { fromBits } from '../support/mp4.js';
import { needs } from '../support/tools.js';

const FRAME = 1024;
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The coefficients that were sent for one channel of a stereo block with long sine windows. */
function mdct(data, block, channel) {
  const cosines = Float64Array.from({ length: 8 * FRAME }, (_, turn) => Math.cos((Math.PI * turn) / (4 * FRAME)));
  const windowed = times(
    2 * FRAME,
    (n) => data[2 * (block * FRAME + n) + channel] * Math.sin((Math.PI * (n + 0.5)) / 2048),
  );
  return times(FRAME, (k) =>
    windowed.reduce((total, value, n) => total + value * cosines[((2 * n + 1 + FRAME) * (2 * k + 1)) % (8 * FRAME)], 0),
  );
}

describe("the AAC decoder's tools", () => {
  it('has Huffman codes that are complete, with one codeword for each symbol', () => {
    const deltas = [...Object.values(sbrCodes), ...Object.values(stereoCodes)].flatMap(Object.values);
    for (const codebook of [SCALEFACTOR_CODES, ...SPECTRUM_CODES, ...deltas]) {
      expect(sum(codebook.map(([length, ...symbols]) => symbols.length / 2 ** length))).to.equal(1);
      const symbols = codebook.flatMap((row) => row.slice(1)).sort((a, b) => a - b);
      expect(symbols).to.eql(symbols.map((_, index) => symbols[0] + index));
    }
  });

  it('gives both channels the same noise in a mid/side band, and else their own', () => {
    const likeness = (midSide) => {
      const { data } = decoded(randomAac({ books: [13], sequences: [0], shape: 0, isFull: true, midSide }));
      const [left, right] = [0, 1].map((channel) => mdct(data, 2, channel));
      return sum(left.map((value, k) => Math.sign(value * right[k]))) / FRAME;
    };
    expect(likeness(2)).to.be.above(0.99);
    expect(likeness(0)).to.be.closeTo(0, 0.1);
  });

  it('predicts a pair without a common window as two single channels', () => {
    const options = { objectType: 4, rate: 44100, frameLength: FRAME, hasTns: true };
    const [left, right] = [1, 2].map((seed) => {
      const [writer, state] = [new Writer(seed), {}];
      return times(24, () => {
        const out = writer.part();
        writeChannel(out, options, state);
        return out.text;
      });
    });
    const samplesOf = (configuration, elements) => {
      const blocks = elements.map((bits) => fromBits(`${bits}111`));
      return decoded(randomAac({ ...options, configuration }, blocks), { strict: true }).data;
    };
    const [single, pair] = ['0000000', '00100000'];
    const alone = [left, right].map((channel) =>
      samplesOf(
        1,
        channel.map((bits) => single + bits),
      ),
    );
    const both = samplesOf(
      2,
      left.map((bits, frame) => pair + bits + right[frame]),
    );
    expectClose(
      both,
      both.map((_, at) => alone[at & 1][at >> 1]),
    );
  });

  it("turns the phase of parametric stereo's lowest frequencies like that of the others", () => {
    const { data } = decoded(randomAac({ ...withStereo([[]], { lag: 2 }), frames: 16 }));
    const [start, length] = [12 * FRAME, 16 * FRAME];
    const binOf = (channel, hertz) =>
      [Math.cos, Math.sin].map((wave) =>
        sum(
          times(length, (n) => {
            const window = Math.sin((Math.PI * n) / length) ** 2;
            return data[2 * (start + n) + channel] * window * wave((-2 * Math.PI * hertz * n) / 32000);
          }),
        ),
      );
    // No filter turns the phase right down to 0 Hz. At 40 Hz, the sub-bands of negative frequency carry 15% of the signal.
    for (const hertz of [40, 60, 90, 150, 400]) {
      const [[leftRe, leftIm], right] = [0, 1].map((channel) => binOf(channel, hertz));
      expectClose(right, [leftIm, -leftRe], 0.1 * Math.hypot(leftRe, leftIm), `${hertz} Hz`);
    }
  });

  describe('against ffmpeg', () => {
    let folder;
    before(function () {
      needs(this, 'ffmpeg');
      folder = mkdtempSync(join(tmpdir(), 'tfio-aac-'));
    });
    after(() => folder && rmSync(folder, { recursive: true }));

    function bothOf(choices) {
      const bytes = randomAac(choices);
      writeFileSync(join(folder, 'random.m4a'), bytes);
      const { data, warnings } = decoded(bytes);
      expect(warnings).to.eql([]);
      return [data, decoders.ffmpeg(join(folder, 'random.m4a'))];
    }

    for (const [name, choices] of Object.entries(RARE_TOOLS)) {
      it(`agree on every sample: ${name}`, () => {
        const [ours, reference] = bothOf({ ...choices, seed: 2 });
        const peak = reference.reduce((most, value) => Math.max(most, value));
        expect(peak).to.be.above(0.03);
        expectClose(ours, reference, 2e-6 * peak);
      });
    }

    it('give substituted noise the same energy in every band', () => {
      const { longEdges } = RATE_TABLES.find(({ lowestRate }) => lowestRate <= 44100);
      const levelsOf = (spectrum) =>
        longEdges.slice(1).map((end, band) => Math.hypot(...spectrum.slice(longEdges[band], end)));
      const decodes = bothOf({ books: [13], sequences: [0], shape: 0, isFull: true, frames: 4 });
      for (const channel of [0, 1]) {
        const [ours, reference] = decodes.map((data) => mdct(data, 1, channel));
        expect(ours.filter((value, k) => Math.abs(value - reference[k]) > 0.01)).to.have.length.above(900);
        expect(Math.min(...levelsOf(reference))).to.be.above(0.1);
        expectClose(levelsOf(ours), levelsOf(reference), 1e-5);
      }
    });
  });
});

import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { expectClose, take } from '../support/assertions.js';
import { decoded, streamed } from '../support/decoding.js';
import { expectAsReference, fixture, fixturePath, fixtures } from '../support/fixtures.js';

const quiet = { onWarning() {} };
/** These only converge on the full decode after a seek. */
const APPROXIMATE_CODECS = ['opus', 'aac'];

for (const entry of fixtures) {
  const { name, container, codec, rate, channels, samples } = entry;
  describe(name, () => {
    const bytes = fixture(name);

    it(`decodes as ${entry.by} says`, () => {
      const { shape, data, warnings } = decoded(bytes);
      expect(shape).to.deep.equal([samples, channels]);
      expect(warnings.length > 0, warnings.join()).to.equal(entry.warns ?? false);
      expectAsReference(data, name);
      const info = audio.info(bytes, quiet);
      expect(info).to.include({ container, codec, rate, channels, samples });
      if (entry.channelLayout) expect(info.channelLayout).to.deep.equal(entry.channelLayout);
    });

    it('gives any part as the whole has it', () => {
      const { data } = decoded(bytes);
      const tolerance = APPROXIMATE_CODECS.includes(codec) ? entry.tolerance : 0;
      const lazy = new audio.AudioIOTensor(fixturePath(name), quiet);
      const part = fc.property(fc.nat(samples), fc.nat(3000), fc.nat(3000), (start, first, second) => {
        for (const [from, to] of [
          [start, start + first],
          [start + first, start + first + second],
        ]) {
          expectClose(take(lazy.read(from, to)).data, data.subarray(from * channels, to * channels), tolerance);
        }
      });
      fc.assert(part, { seed: 1, numRuns: 12 });
      lazy.dispose();
    });

    it('streams the same however it is chunked', () => {
      const { data, warnings } = decoded(bytes);
      const chunking = fc.property(
        fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1, maxLength: 5 }),
        (sizes) => {
          const live = streamed(bytes, sizes);
          expectClose(live.data, data);
          expect(live.warnings.length > 0).to.equal(warnings.length > 0);
        },
      );
      fc.assert(chunking, { seed: 2, numRuns: 4, examples: [[[7]]] });
    });
  });
}

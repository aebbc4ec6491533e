import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectDecodes, expectRefusal } from '../support/both-ways.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

describe('AU, Wave64 and CAF', () => {
  for (const name of ['au/s16be.au', 'w64/pcm_s16le.w64', 'caf/s16le.caf', 'caf/alac.caf']) {
    it(`reads ${name} joined with cat`, () => {
      const { data } = decoded(fixture(name));
      expectDecodes(Buffer.concat([fixture(name), fixture(name)]), [...data, ...data]);
    });
  }

  for (const [name, lostValues] of Object.entries({
    'au/s16be.au': 6,
    'w64/pcm_s16le.w64': 6,
    'caf/s16le.caf': 6,
    'caf/aac.caf': 22050 % 1024,
  })) {
    it(`warns when ${name} is cut off`, () => {
      expectDecodes(fixture(name).subarray(0, -10), decoded(fixture(name)).data.slice(0, -lostValues), /cut off/);
    });
  }

  it("reads DEC's little-endian AU", () => {
    const bytes = fixture('au/s16be.au');
    const { data } = decoded(bytes);
    bytes.subarray(bytes.readUInt32BE(4)).swap16();
    bytes.subarray(0, 24).swap32();
    expectDecodes(bytes, data);
  });

  it("reads CAF's tags", () => expect(audio.info(fixture('caf/s8.caf')).tags).to.include({ title: 'Sweep' }));

  it('names what it cannot decode', () => {
    expectRefusal(fixture('au/s8.au').fill(23, 15, 16), 'UNSUPPORTED', /G.721 ADPCM in AU/);
    expectRefusal(fixture('caf/alac.caf').fill('ilbc', 28, 32), 'UNSUPPORTED', /iLBC in CAF/);
    expectRefusal(fixture('caf/alac.caf').subarray(0, 1000), 'CORRUPT', /no packet table/);
    const counted = fixture('caf/aac.caf');
    counted[counted.indexOf('pakt') + 15] = 16;
    expectRefusal(counted, 'CORRUPT', /packet table is shorter/);
  });
});

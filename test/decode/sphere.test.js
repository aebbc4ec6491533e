import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectDecodes, expectRefusal, fromInt16 } from '../support/both-ways.js';

const VALUES = [1, -2, 300, -32768, 32767, 6];
const WAVE = fromInt16(VALUES);
const TIMIT = {
  database_id: '-s5 TIMIT',
  channel_count: '-i 1',
  sample_count: '-i 6',
  sample_rate: '-i 16000',
  sample_n_bytes: '-i 2',
  sample_byte_format: '-s2 01',
  sample_sig_bits: '-i 16',
};

function sphere(changes, { size = 1024, sound = Int16Array.from(VALUES).buffer } = {}) {
  const lines = Object.entries({ ...TIMIT, ...changes }).flatMap(([name, value]) => (value ? `${name} ${value}` : []));
  const header = ['NIST_1A', String(size).padStart(7), ...lines, 'end_head', 'sample_rate -i 1'].join('\n');
  return Buffer.concat([Buffer.from(header.padEnd(size)), Buffer.from(sound)]);
}

describe('NIST SPHERE', () => {
  it('reads headers of any size, and gives their other fields as tags', () => {
    const file = sphere({ sample_rate: '-r 8000.000', channel_count: '-i 3', sample_count: '-i 2' }, { size: 2048 });
    expectDecodes(file, WAVE);
    expect(audio.info(file)).to.deep.include({ rate: 8000, channels: 3, tags: { database_id: 'TIMIT' } });
  });

  it('reads to the end without a sample_count', () => expectDecodes(sphere({ sample_count: '' }), WAVE));

  it('warns where the count disagrees with the data, either way', () => {
    expectDecodes(sphere({ sample_count: '-i 68719476736' }), WAVE, /cut off/);
    expectDecodes(sphere({ sample_count: '-i 2' }), WAVE, /shorter than the data/);
  });

  it('reads A-law and 24 bits', () => {
    const alaw = { sample_coding: '-s4 alaw', sample_n_bytes: '-s1 1', sample_count: '-i 2' };
    expectDecodes(sphere(alaw, { sound: [0xd5, 0x2a] }), fromInt16([8, -32256]));
    const wide = { sample_n_bytes: '-i 3', sample_byte_format: '-s3 210', sample_count: '-i 1' };
    expectDecodes(sphere(wide, { sound: [0x40, 0, 1] }), [0.5 + 2 ** -23]);
  });

  it('reads files joined with cat', () => expectDecodes(Buffer.concat([sphere(), sphere()]), [...WAVE, ...WAVE]));

  it('names what it cannot decode', () => {
    expectRefusal(sphere({ sample_coding: '-s26 pcm,embedded-shorten-v2.00' }), 'UNSUPPORTED', /shorten.*sph2pipe/);
    expectRefusal(sphere({ sample_byte_format: '-s12 shortpack-v0' }), 'UNSUPPORTED', /shortpack.*sph2pipe/);
    expectRefusal(sphere({ sample_coding: '-s6 pculaw' }), 'UNSUPPORTED', /pculaw/);
    expectRefusal(sphere({ sample_byte_format: '' }), 'CORRUPT', /byte order/);
    expectRefusal(sphere({ sample_rate: '' }), 'CORRUPT', /sample_rate/);
    expectRefusal(sphere().subarray(0, 500), 'CORRUPT', /cut off/);
  });
});

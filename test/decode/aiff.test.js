import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectDecodes, expectRefusal, fromInt16 } from '../support/both-ways.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

const hex = (value, bytes) => Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

function chunk(id, ...parts) {
  const body = join(...parts);
  return join(id, hex(body.length, 4), body, Buffer.alloc(body.length % 2));
}

const VALUES = [16, -32, 32752, -32768, 0, 4096, -160, 480, 992, -4800];
const SOUND = Buffer.from(Int16Array.from(VALUES).buffer).swap16();
const WAVE = fromInt16(VALUES);

const comm = ({ frames = VALUES.length, bits = 16, rate = '400bfa', type = '' } = {}) =>
  chunk('COMM', hex(1, 2), hex(frames, 4), hex(bits, 2), Buffer.from(rate.padEnd(20, '0'), 'hex'), type);
const ssnd = (sound = SOUND, offset = 0, alignment = 0) =>
  chunk('SSND', hex(offset, 4), hex(alignment, 4), Buffer.alloc(offset, 0x55), sound);
const aiff = (...chunks) => chunk('FORM', 'AIFF', ...chunks);
const aifc = (...chunks) => chunk('FORM', 'AIFC', ...chunks);

describe('AIFF', () => {
  it('takes chunks in any order, with odd sizes', () => {
    const file = aiff(chunk('APPL', 'odd'), ssnd(), chunk('NAME', 'Title'), comm(), chunk('AUTH', 'Someone'));
    expectDecodes(file, WAVE);
    expect(audio.info(file).tags).to.deep.equal({ title: 'Title', artist: 'Someone' });
  });

  it('reads an ID3 chunk after the audio', () => {
    expect(audio.info(fixture('aiff/tagged.aiff')).tags).to.include({ title: 'Sweep', album: 'Tests' });
  });

  it('skips the SSND offset, and the padding that aligns the end', () => {
    expectDecodes(aiff(comm(), ssnd(join(SOUND, Buffer.alloc(12)), 6, 32)), WAVE);
  });

  it('drops a pad byte that the SSND size counts', () => {
    expectDecodes(aiff(comm({ frames: 3, bits: 8 }), ssnd([64, 192, 32, 0])), [0.5, -0.5, 0.25]);
  });

  it('reads odd bit depths, which stand left-justified', () => {
    const file = aiff(comm({ bits: 12 }), ssnd());
    expectDecodes(file, WAVE);
    expect([...decoded(file, { dtype: 'int32' }).data]).to.deep.equal(VALUES.map((value) => value / 16));
  });

  it('rounds the old Macintosh rate', () => {
    expect(audio.info(aiff(comm({ rate: '400daddd1745d1746000' }), ssnd())).rate).to.equal(22255);
  });

  for (const [type, bits, sound] of [
    ['twos', 16, [0xc0, 0]],
    ['sowt', 24, [0, 0, 0xc0]],
    ['in24', 24, [0xc0, 0, 0]],
    ['in32', 16, [0xc0, 0, 0, 0]],
    ['23ni', 32, [0, 0, 0, 0xc0]],
    ['FL32', 32, [0xbf, 0, 0, 0]],
  ]) {
    it(`reads the compression type ${type}`, () => {
      expectDecodes(aifc(comm({ frames: 1, bits, type }), ssnd(sound)), [-0.5]);
    });
  }

  it('decodes the data and warns where the count disagrees, either way', () => {
    expectDecodes(aiff(comm({ frames: 4 }), ssnd()), WAVE, /declares 4 samples, but .* holds 10/);
    expectDecodes(aiff(comm({ frames: 2 ** 32 - 1 }), ssnd()), WAVE, /declares 4294967295 samples/);
  });

  it('decodes a recording whose header was never brought up to date', () => {
    expectDecodes(join(aiff(comm({ frames: 0 }), ssnd([])), SOUND), WAVE);
  });

  it('warns of a cut-off file, and drops the partial sample', () => {
    expectDecodes(aiff(comm(), ssnd()).subarray(0, -5), WAVE.slice(0, 7), /cut off/);
  });

  it('reads files joined with cat, and one with no samples', () => {
    expectDecodes(join(aiff(comm(), ssnd()), aiff(comm({ frames: 0 })), aiff(comm(), ssnd())), [...WAVE, ...WAVE]);
  });

  it('names what it cannot decode', () => {
    expectRefusal(aifc(comm({ type: 'MAC3' }), ssnd()), 'UNSUPPORTED', /MACE 3:1 in AIFF-C/);
    expectRefusal(aifc(comm({ type: 'abcd' }), ssnd()), 'UNSUPPORTED', /"abcd"/);
    expectRefusal(aiff(comm({ bits: 40 }), ssnd()), 'UNSUPPORTED', /40-bit/);
    expectRefusal(aiff(ssnd()), 'CORRUPT', /no COMM chunk/);
    expectRefusal(aiff(comm()), 'CORRUPT', /no SSND chunk/);
    expectRefusal(aiff(comm(), chunk('SSND', hex(99, 4), hex(0, 4), SOUND)), 'CORRUPT', /beyond/);
  });
});

import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectDecodes, expectRefusal } from '../support/both-ways.js';
import { noise } from '../support/building.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

describe('MIME types of bare samples', () => {
  // Small bytes, so that they are finite as floats too.
  const bytes = noise(240).map((byte) => byte & 0x3f);

  for (const [format, encoding, rate, channels = 1] of [
    ['audio/L16;rate=16000', 's16be', 16000],
    ['audio/L16; rate=44100; channels=2; codec=unheard-of', 's16be', 44100, 2],
    ['audio/L16;codec=pcm;rate=24000', 's16le', 24000],
    ['audio/l16; rate=22050; endianness=little-endian', 's16le', 22050],
    ['audio/L24;rate=48000', 's24be', 48000],
    ['audio/L8;rate=11025', 'u8', 11025],
    ['audio/pcm;rate=16000', 's16le', 16000],
    ['audio/pcm;bit=24;rate="16000"', 's24le', 16000],
    ['audio/x-l16; sample-rate=16000; channel-count=2', 's16le', 16000, 2],
    ['audio/lpcm; sample-rate=8000; sample-size-bits=16; channel-count=1; is-big-endian=true', 's16be', 8000],
    ['audio/raw;encoding=floating-point;bits=32;rate=8000;endian=big', 'f32be', 8000],
    [
      'audio/x-raw, format=(string)S32LE, layout=(string)interleaved, rate=(int)48000, channels=(int)2',
      's32le',
      48000,
      2,
    ],
    ['audio/basic', 'mulaw', 8000],
    ['audio/x-mulaw', 'mulaw', 8000],
    ['audio/mulaw;rate=16000', 'mulaw', 16000],
    ['audio/PCMA', 'alaw', 8000],
    ['audio/L16/16000/2', 's16be', 16000, 2],
    ['audio/PCMU/8000', 'mulaw', 8000],
    ['audio/g711-mulaw', 'mulaw', 8000],
    ['audio/x-alaw-basic', 'alaw', 8000],
  ]) {
    it(`${format} is ${encoding}`, () => {
      expect(audio.info(bytes, { format })).to.include({ codec: `pcm_${encoding}`, rate, channels });
      expectDecodes(bytes, decoded(bytes, { format: { encoding, rate, channels } }).data, undefined, { format });
    });
  }

  it('give way to a header', () => {
    for (const [name, format] of [
      ['au/mulaw.au', 'audio/basic'],
      ['wav/stereo.wav', 'audio/L16;rate=8000'],
    ]) {
      expectDecodes(fixture(name), decoded(fixture(name)).data, undefined, { format });
    }
  });

  it('are refused where they leave the samples open', () => {
    expectRefusal(bytes, 'INVALID_ARGUMENT', /needs a sample rate/, { format: 'audio/pcm' });
    for (const rest of ['format=U16LE', 'bits=12', 'layout=non-interleaved', 'encoding=constructor']) {
      expectRefusal(bytes, 'INVALID_ARGUMENT', /do not read/, { format: `audio/x-raw;rate=8000;${rest}` });
    }
  });
});

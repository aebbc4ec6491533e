import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectDecodes } from '../support/both-ways.js';
import { cat, id3v2, u32le } from '../support/building.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';

const u32be = (value) => u32le(value).reverse();
const syncSafe = (value) => [21, 14, 7, 0].map((shift) => (value >> shift) & 127);
const unsynchronised = (bytes) =>
  cat(
    [...bytes].flatMap((byte, at) =>
      byte === 0xff && !(bytes[at + 1] > 0 && bytes[at + 1] < 0xe0) ? [byte, 0] : byte,
    ),
  );
const utf16 = (text) => cat([0xff, 0xfe], Buffer.from(text, 'utf16le'));

const mp3 = fixture('mpeg/no-info-frame.mp3');
const GAPLESS = ' 00000000 00000240 00001580 0000000000009C40';
/** Names in version 2.2 and later, and bodies. The picture's size, too, has a byte that needs unsynchronising. */
const FRAMES = [
  ['PIC', 'APIC', Buffer.alloc(0x1ff, 0xff)],
  ['TT2', 'TIT2', cat([1], utf16('ÿes'))],
  ['COM', 'COMM', cat([1], 'eng', utf16('iTunSMPB'), [0, 0], utf16(GAPLESS))],
];

const tag = (version, flags, body) => cat('ID3', [version, 0, flags], syncSafe(body.length), body);
const framesV2 = cat(...FRAMES.map(([id, , body]) => cat(id, u32be(body.length).subarray(1), body)));
const frames = (sizeOf, flags = 0, store = (body) => body) =>
  cat(...FRAMES.map(([, id, body]) => cat(id, sizeOf(store(body).length), [0, flags], store(body))));
const EXTENDED_V3 = cat(u32be(10), [0x80, 0], u32be(0), [0xff, 0xff, 0xff, 0xff]);

describe('an ID3 tag gives its title and gapless note', () => {
  for (const [kind, bytes] of Object.entries({
    'in 2.2, unsynchronised': tag(2, 0x80, unsynchronised(framesV2)),
    'in 2.3, unsynchronised': tag(3, 0x80, unsynchronised(frames(u32be))),
    'in 2.3, with an extended header': tag(3, 0x40, cat(EXTENDED_V3, frames(u32be))),
    'in 2.3, with both': tag(3, 0xc0, unsynchronised(cat(EXTENDED_V3, frames(u32be)))),
    'in 2.3, with the flag of an extended header and none': tag(3, 0x40, frames(u32be)),
    'in 2.3, with grouped frames': tag(
      3,
      0,
      frames(u32be, 0x20, (body) => cat([0x81], body)),
    ),
    'in 2.4, with an extended header': tag(4, 0x40, cat(syncSafe(6), [1, 0], frames(syncSafe))),
    'in 2.4, unsynchronised by the tag': tag(4, 0x80, frames(syncSafe, 0, unsynchronised)),
    'in 2.4, unsynchronised by frame, with lengths': tag(
      4,
      0,
      frames(syncSafe, 3, (body) => cat(syncSafe(body.length), unsynchronised(body))),
    ),
    'in 2.4, with the plain sizes of iTunes': tag(4, 0, frames(u32be)),
  })) {
    it(kind, () => {
      const plain = decoded(cat(tag(3, 0, frames(u32be)), mp3));
      expect(plain.shape[0]).to.equal(40000);
      expectDecodes(cat(bytes, mp3), plain.data);
      expect(audio.info(cat(bytes, mp3)).tags.title).to.equal('ÿes');
    });
  }
});

describe('junk after an ID3 tag', () => {
  for (const [name, sync] of [
    ['mpeg/no-info-frame.mp3', 3],
    ['aac/mono.aac', 4],
  ]) {
    it(`is passed over in the first frames alone of ${name}`, () => {
      const bytes = fixture(name);
      const startsFrame = (at) =>
        bytes[at] === 0xff && bytes[at + 1] === bytes[1] && bytes[at + 2] >> sync === bytes[2] >> sync;
      for (const end of [...bytes.keys()].filter(startsFrame).slice(1, 4)) {
        const short = bytes.subarray(0, end);
        expectDecodes(cat(id3v2({ TIT2: '\0Title' }), '    junk', short), decoded(short).data);
      }
    });
  }
});

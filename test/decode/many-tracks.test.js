import { expect } from 'chai';
import { ReadableResource } from '#internal/resource/resource.js';
import { audio } from '../../dist/index.js';
import { expectClose, expectError } from '../support/assertions.js';
import { oggPage } from '../support/building.js';
import { decoded, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { audioTrack, block, cluster, element, matroskaFile } from '../support/matroska.js';
import { opusHead, opusPackets, opusTags } from '../support/opus.js';

const numbers = (count) => Array.from({ length: count }, (_, i) => i + 1);
const packetOf = (track, round) => opusPackets[(track + round) % opusPackets.length];
const ROUNDS = [0, 1, 2];

function matroskaOf(count, codecId, frameOf, ...more) {
  const tracks = numbers(count).map((number) => audioTrack({ number, codecId, rate: 48000 }, more));
  const blocksOf = (round) => numbers(count).map((track) => block(0, [frameOf(track, round)], { track }));
  return matroskaFile(
    tracks,
    ROUNDS.map((round) => cluster(20 * round, blocksOf(round))),
  );
}

const FILES = {
  'Opus in Matroska': (count) => matroskaOf(count, 'A_OPUS', packetOf, element(0x63a2, opusHead)),
  'MP3 in Matroska': (count) =>
    matroskaOf(count, 'A_MPEG/L3', () => fixture('mpeg/no-info-frame.mp3').subarray(0, 208)),
  Ogg(count) {
    const pagesOf = (packet, header) =>
      numbers(count).map((serial) => oggPage([packet(serial)], { serial, ...header }));
    const rounds = ROUNDS.flatMap((round) =>
      pagesOf((serial) => packetOf(serial, round), { sequence: round + 2, granule: 960 * (round + 1) }),
    );
    return Buffer.concat([
      ...pagesOf(() => opusHead, { flags: 2 }),
      ...pagesOf(() => opusTags, { sequence: 1 }),
      ...rounds,
    ]);
  },
};

/** The bytes that parsing asks for, which no cache hides. */
function bytesAskedFor(bytes) {
  const parser = ReadableResource.info({ size: bytes.length, scanBudget: 2 ** 25 }, {});
  let total = 0;
  for (let step = parser.next(); !step.done;) {
    const answer = bytes.subarray(step.value.offset, step.value.offset + step.value.length);
    total += answer.length;
    step = parser.next(answer);
  }
  return total;
}

for (const [name, fileOf] of Object.entries(FILES)) {
  describe(`many tracks of ${name}`, () => {
    it('cost info about ten times as much for ten times as many', () => {
      expect(bytesAskedFor(fileOf(400)) / bytesAskedFor(fileOf(40))).to.be.below(12);
    });

    it('each give what a live stream gives, damaged or not', () => {
      const whole = fileOf(20);
      const damaged = Buffer.from(whole).fill(0, whole.length - 2500, whole.length - 2200);
      for (const bytes of [whole, damaged, whole.subarray(0, -400)]) {
        const { tracks } = audio.info(bytes, { onWarning() {} });
        for (const track of [0, 7, 19]) {
          const [file, live] = [decoded(bytes, { track }), streamed(bytes, [999], { track })];
          // A live stream conceals a loss.
          if (bytes !== damaged) expectClose(file.data, live.data);
          expect(file.warnings.length > 0).to.equal(live.warnings.length > 0);
          expect(tracks[track].samples).to.equal(live.data.length / file.shape[1]);
        }
      }
    });
  });
}

it('refuses many Matroska tracks of one number', () => {
  const bytes = matroskaFile(Array(20).fill(audioTrack()), cluster(0, block(0, [Buffer.alloc(2)])));
  expectError(() => audio.info(bytes), 'CORRUPT', /same number/);
});

import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { expectDecodes } from '../support/both-ways.js';
import { seededRandom } from '../support/building.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { oggOpus, opusPackets, PACKET_SAMPLES, PRE_SKIP, webmOpus } from '../support/opus.js';

const COUNT = opusPackets.length;
const startOf = (packet) => packet * PACKET_SAMPLES - PRE_SKIP;
/** These packets are checked against libopus as a fixture, so their plain decode is the expected audio here. */
const unbroken = () => decoded(oggOpus(opusPackets)).data;
const withPause = (data, packet, ms) =>
  joinSamples([data.subarray(0, startOf(packet)), new Float32Array(48 * ms), data.subarray(startOf(packet))]);

/** From packets, and each one's lead in milliseconds. */
const CONTAINERS = {
  Ogg: (packets, leadOf) => oggOpus(packets, { granuleOf: (count) => 48 * (20 * count + leadOf(count - 1)) }),
  WebM: (packets, leadOf) => webmOpus(packets, (index) => 20 * index + leadOf(index)),
};

for (const [name, fileOf] of Object.entries(CONTAINERS)) {
  describe(`pauses in ${name}`, () => {
    it('are kept, from one packet long, up to the last packet', () => {
      for (const [packet, ms] of [
        [3, 20],
        [12, 50],
        [2, 400],
        [COUNT - 1, 400],
      ]) {
        const bytes = fileOf(opusPackets, (index) => (index >= packet ? ms : 0));
        expectDecodes(bytes, withPause(unbroken(), packet, ms));
      }
    });

    it('are not found in jitter', () => {
      const expected = unbroken();
      const jittery = fc.property(fc.nat(), fc.integer({ min: 1, max: 50 }), (seed, most) => {
        const random = seededRandom(seed);
        // The last granule position trims the end.
        const leads = opusPackets.map(() => 100 + Math.round((2 * random() - 1) * most));
        const bytes = fileOf(opusPackets, (index) => leads[Math.min(index, COUNT - 2)]);
        expectClose(decoded(bytes, { strict: true }).data, expected);
      });
      fc.assert(jittery, { seed: 1, numRuns: 40 });
    });

    it('are found among jitter', () => {
      const bytes = fileOf(
        opusPackets,
        (index) => 5 + (index < COUNT - 2 ? [0, 3, -2][index % 3] : 0) + (index >= 10 ? 400 : 0),
      );
      expectDecodes(bytes, withPause(unbroken(), 10, 400));
    });

    it('are found, however short, among jitter that is far smaller', () => {
      const packets = [...opusPackets, ...opusPackets];
      const jitterOf = (index) => 5 + (index < 2 * COUNT - 2 ? [0, 3, -2][index % 3] : 0);
      const bytes = fileOf(packets, (index) => jitterOf(index) + (index >= 30 ? 60 : 0));
      expectDecodes(bytes, withPause(decoded(oggOpus(packets)).data, 30, 60));
    });

    it('are not asked for by a step beyond the limit', () => {
      const bytes = fileOf(opusPackets, (index) => (index >= 10 ? 1e7 : 0));
      expectDecodes(bytes, unbroken(), /jump forward|away from the audio/);
    });

    it('may fill most of a long call, but not of a tiny file', () => {
      const packets = Array(3000).fill(opusPackets[0].subarray(0, 3));
      const call = fileOf(packets, (index) => 400 * Math.max(0, index - 10));
      expect(audio.info(call, { strict: true }).samples).to.equal(startOf(3000) + 48 * 400 * 2989);
      const tiny = fileOf(packets.slice(0, 10), (index) => 300_000 * Math.max(0, index - 3));
      expectError(() => audio.info(tiny, { onWarning() {} }), 'LIMIT', /gapSeconds/);
    });
  });
}

describe('pauses', () => {
  it('are not found in WebM packets that came late and caught up', () => {
    for (const leadOf of [
      (index) => (index === 12 ? 20 : 0),
      (index) => (index === 12 ? 3000 : 0),
      (index) => (index >= 12 ? Math.max(0, 300 - 19 * (index - 12)) : 0),
    ]) {
      expectDecodes(CONTAINERS.WebM(opusPackets, leadOf), unbroken());
    }
  });

  it('are still found after one wild timestamp', () => {
    const bytes = CONTAINERS.WebM(opusPackets, (index) => 500 - (index === 5 ? 250 : 0) + (index >= 12 ? 400 : 0));
    expectDecodes(bytes, withPause(unbroken(), 12, 400));
  });

  it('are reported where an Ogg page leaves their place open', () => {
    const bytes = oggOpus(opusPackets, { perPage: 5, granuleOf: (count) => 960 * count + (count > 10 ? 19200 : 0) });
    expectDecodes(bytes, withPause(unbroken(), 10, 400), /does not say where/);
  });

  it('are found after a first timestamp that includes the encoder delay, as GStreamer writes', () => {
    const bytes = CONTAINERS.WebM(opusPackets, (index) => (index === 0 ? 6 : index >= 10 ? 100 : 0));
    expectDecodes(bytes, withPause(unbroken(), 10, 100));
  });

  describe('in Ogg pages of a second each, as ffmpeg writes', () => {
    const QUIET = Buffer.from([opusPackets[0][0] & 0xfc, 0xff, 0xfe]);
    /** Every page has 30 packets, and a pause of 400 ms after the tenth, which is small. */
    function call(pages, from = 0, to = pages) {
      const pauses = (page) => Math.max(0, Math.min(page, to) - from);
      const isQuiet = (index) => index % 30 === 9 && index >= 30 * from;
      const packets = Array.from({ length: 30 * pages }, (_, i) => (isQuiet(i) ? QUIET : opusPackets[5 + (i % 9)]));
      const plain = decoded(oggOpus(packets, { perPage: 30 })).data;
      const expected = new Float32Array(plain.length + 19200 * pauses(pages));
      for (let page = 0, at = 0; page <= pages; page++) {
        const stop = startOf(30 * page + 10);
        expected.set(plain.subarray(at, stop), at + 19200 * pauses(page));
        at = stop;
      }
      const granuleOf = (count) => PACKET_SAMPLES * count + 19200 * pauses(count / 30);
      return { bytes: oggOpus(packets, { perPage: 30, granuleOf }), expected };
    }

    it('are kept from the first page on, and follow the smallest packet', () => {
      const { bytes, expected } = call(4);
      expectDecodes(bytes, expected, /does not say where/);
    });

    it('are not taken from a late start', () => {
      const packets = [...opusPackets, ...opusPackets, ...opusPackets, ...opusPackets];
      const bytes = oggOpus(packets, { perPage: 50, granuleOf: (count) => PACKET_SAMPLES * count + 19200 });
      expectDecodes(bytes, decoded(oggOpus(packets)).data);
    });

    it('count in the last page of a file too large to scan', () => {
      const { bytes, expected } = call(120, 10);
      const read = (offset, length) => bytes.subarray(offset, offset + length);
      const lazy = new audio.AudioIOTensor({ size: bytes.length, read }, { onWarning() {} });
      expect(lazy.shape).to.deep.equal([expected.length, 1]);
      lazy.dispose();
    });

    it('leave crops in place after bisection', () => {
      const { bytes, expected } = call(120, 10, 100);
      const read = (offset, length) => bytes.subarray(offset, offset + length);
      const lazy = new audio.AudioIOTensor({ size: bytes.length, read }, { onWarning() {} });
      expect(lazy.shape).to.deep.equal([expected.length, 1]);
      // The spliced packets keep a decoder that starts late from settling fully. A shift would cost over 0.1.
      for (let start = expected.length - 9000; start > 0; start -= 191_003)
        expectClose(take(lazy.read(start, start + 9000)).data, expected.subarray(start, start + 9000), 0.02);
      lazy.dispose();
    });
  });

  for (const name of ['vorbis.ogg', 'vorbis.webm', 'mp3.mka', 'aac.mka']) {
    it(`leave every slice of ${name} as the whole has it`, () => {
      const bytes = fixture(`pauses/${name}`);
      const { data } = decoded(bytes);
      for (let start = 0; start < data.length; start += 997) {
        expectClose(decoded(bytes, { start, stop: start + 3000 }).data, data.subarray(start, start + 3000), 1e-6);
      }
    });
  }

  it('keep crops in place in an Ogg file that is opened by bisection', () => {
    const packets = Array.from({ length: 6000 }, (_, i) => opusPackets[i % COUNT]);
    const bytes = CONTAINERS.Ogg(packets, (index) => 400 * Math.floor(index / 1500) + (index >= 2000 ? 20 : 0));
    let fetched = 0;
    const read = (offset, length) => ((fetched += length), bytes.subarray(offset, offset + length));
    const lazy = new audio.AudioIOTensor({ size: bytes.length, read }, { strict: true });
    expect(fetched).to.be.below(bytes.length / 2);
    const { data } = streamed(bytes, [65536]);
    expect(lazy.shape).to.deep.equal([startOf(6000) + 48 * 1220, 1]);
    for (const start of [startOf(1500) - 100, startOf(1500) + 19000, startOf(2000) + 19000, data.length - 5000]) {
      expectClose(take(lazy.read(start, start + 5000)).data, data.subarray(start, start + 5000), 1e-3);
    }
    lazy.dispose();
  });
});

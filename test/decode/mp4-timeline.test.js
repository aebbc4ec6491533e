import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { expectClose, expectError } from '../support/assertions.js';
import { consistent, expectAudio, expectParts, expectRefusal } from '../support/consistency.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import {
  aacEntry,
  aacPackets,
  box,
  bytesOf,
  initSegment,
  lpcmEntry,
  mp4File,
  segment,
  soundEntry,
  u8,
  u16,
  u32,
  u64,
} from '../support/mp4.js';
import { FRAME, mono, packets, part, track } from '../support/mp4-track.js';
import { oggOpus, opusHead, opusPackets, PRE_SKIP } from '../support/opus.js';

const silence = (samples) => new Float32Array(samples);
const isoPcm = (channels, ...boxes) =>
  soundEntry('ipcm', { rate: 8000, channels }, box('pcmC', u32(0), u8(0, 16)), boxes);

describe('MP4 timelines', () => {
  /** The packets' audio, which the fixture tests compare with ffmpeg's. */
  let reference;
  before(() => (reference = decoded(fixture('aac/mono.aac')).data));
  const frames = (from, to) => reference.subarray(from * FRAME, to && to * FRAME);
  const lasting = (changes) => packets.map((_, i) => changes[i] ?? FRAME);

  describe('pauses', () => {
    it('keeps even one packet that a steady sender left out', () => {
      const bytes = mp4File({ ...track, durations: lasting({ 3: 2 * FRAME, 9: FRAME + 7001 }) });
      expectAudio(bytes, joinSamples([frames(0, 4), silence(FRAME), frames(4, 10), silence(7001), frames(10)]));
    });

    it('inserts nothing for jitter, or for a packet that came late', () => {
      const jitter = fc.array(fc.integer({ min: -500, max: 500 }), {
        minLength: packets.length + 1,
        maxLength: packets.length + 1,
      });
      const isUnmoved = fc.property(jitter, (errors) => {
        const durations = lasting({ 0: FRAME + 100 }).map((usual, i) =>
          i && i < packets.length - 1 ? usual + errors[i + 1] - errors[i] : usual,
        );
        expectClose(decoded(mp4File({ ...track, durations })).data, reference);
      });
      fc.assert(isUnmoved, { seed: 1, numRuns: 10 });
      expectAudio(
        mp4File({ ...track, durations: lasting({ 9: 4 * FRAME, 10: 24, 11: 24, 12: 24, 13: 952 }) }),
        reference,
      );
    });

    it('inserts nothing for fragment times from a clock, however exact the durations', () => {
      const first = segment({ sequence: 1, time: 0, packets: packets.slice(0, 10) });
      expectAudio(bytesOf(initSegment(track), first, part(2, { sequence: 2, time: 10 * FRAME + 800 })), frames(0, 15));
    });

    it('keeps one inside a fragment, and one that is its last duration', () => {
      const first = part(0, { durations: [FRAME, FRAME + 4000, FRAME, FRAME, FRAME + 3000] });
      const expected = [frames(0, 2), silence(4000), frames(2, 5), silence(3000), frames(5, 10)];
      expectAudio(bytesOf(initSegment(track), first, part(1, { time: 5 * FRAME + 7000 })), joinSamples(expected));
    });

    it('keeps one in PCM', () => {
      const blocks = [1, 2, 3, 4].map((value) => bytesOf(Array(80).fill(u16(value * 1024))));
      const bytes = mp4File({
        rate: 8000,
        entries: [isoPcm(1)],
        packets: blocks,
        durations: [80, 2080, 80, 80],
        tables: { stsz: u32(0, 160, 4) },
      });
      const steps = [1, 2, 3, 4].map((value) => silence(80).fill(value / 32));
      expectAudio(bytes, joinSamples(steps.toSpliced(2, 0, silence(2000))));
    });

    it('does not count those of a long call against the limit, but one long one', () => {
      const options = { limits: { gapSeconds: 1 } };
      const call = mp4File({ ...track, durations: packets.map(() => 7 * FRAME) });
      expect(audio.info(call, options).samples).to.equal((7 * packets.length - 6) * FRAME);
      expectRefusal(mp4File({ ...track, durations: lasting({ 3: 160000 }) }), 'LIMIT', /gapSeconds/, options);
    });

    it('takes none from a duration that is negative or absurd', () => {
      expectAudio(mp4File({ ...track, durations: lasting({ 3: -200 >>> 0, 4: 2 * FRAME + 200 }) }), reference);
      expectAudio(mp4File({ ...track, durations: lasting({ 3: 2 ** 30 }) }), reference, /jump forward.*joined/);
    });

    it('places a crop of a long recording as the whole does', () => {
      const many = Array(300).fill(packets).flat();
      const durations = many.map((_, i) => FRAME + (i % 2 ? 9 : -9) + (i % 1000 === 500 ? 8000 : 0));
      const bytes = mp4File({ ...track, packets: many, durations });
      const pauses = durations.filter((duration) => duration > 2 * FRAME).length;
      expect(audio.info(bytes).samples).to.be.closeTo(many.length * FRAME + pauses * 8000, pauses * 9);
      const start = audio.info(bytes).samples - 5 * FRAME;
      expectClose(decoded(bytes, { start }).data, frames(packets.length - 5));
    });
  });

  describe('the edit of a fragmented file', () => {
    const edited = (length) => bytesOf(initSegment({ ...track, edits: [[length, FRAME]] }), part(0), part(1), part(2));

    it('ends the audio in any fragment', () => {
      for (const length of [2000, 9 * FRAME - 10, 13000]) expectAudio(edited(length), frames(1).subarray(0, length));
    });

    it('is not believed if it was written when there was only one fragment', () => {
      for (const length of [4 * FRAME, 5 * FRAME]) expectAudio(edited(length), frames(1, 15));
    });
  });

  describe('a configuration stored as a packet', () => {
    const config = bytesOf(u16(0x1408));

    it('is passed over in a fragment, and with an extension that the description lacks', () => {
      const first = part(0, { packets: [config, ...packets.slice(0, 5)], durations: [0, ...Array(5).fill(FRAME)] });
      expectAudio(bytesOf(initSegment(track), first, part(1)), frames(0, 10));
      expectAudio(mp4File({ ...track, packets: [bytesOf(config, u8(0x56, 0xe5, 0)), ...packets] }), reference);
    });

    it('counts towards the start of the edit', () => {
      expectAudio(
        mp4File({ ...track, packets: [config, ...packets], edits: [[3000, 2 * FRAME]] }),
        frames(1).subarray(0, 3000),
      );
    });
  });

  describe('a change of coding', () => {
    const stereo = { rate: 44100, channels: 2 };
    const stereoPackets = aacPackets(fixture('aac/stereo.aac'));
    const entries = [...track.entries, aacEntry(stereo, u16(0x1210))];
    const stereoData = () => decoded(fixture('aac/stereo.aac')).data;

    it('makes a part of each description in a table, and joins them on request', () => {
      const count = Math.min(packets.length, stereoPackets.length);
      const both = [...packets.slice(0, count), ...stereoPackets.slice(0, count)];
      const durations = both.map((_, i) => (i < count ? FRAME : i < 2 * count - 1 ? 372 : 0));
      const bytes = mp4File({ ...track, entries, packets: both, durations, secondDescription: 2 });
      expectError(() => audio.decode(bytes), 'UNSUPPORTED', /changes from 16000 Hz with 1 channel to 44100 Hz/);
      expectParts(bytes, [
        { ...mono, data: frames(0, count) },
        { ...stereo, data: stereoData().subarray(0, 2 * count * FRAME) },
      ]);
      expect(decoded(bytes, { rate: 16000, mono: true }).shape[0]).to.be.closeTo(count * FRAME * (1 + 160 / 441), 1);
    });

    it('does so in fragments, and keeps a pause between the parts', () => {
      const later = part(1, {
        time: 5 * FRAME + 8000,
        packets: stereoPackets,
        durations: stereoPackets.map(() => 372),
        description: 2,
      });
      const data = joinSamples([silence(2 * 22050), stereoData()]);
      expectParts(bytesOf(initSegment({ ...track, entries }), part(0), later), [
        { ...mono, data: frames(0, 5) },
        { ...stereo, data },
      ]);
    });

    it('makes none of a description that says the same', () => {
      const bytes = mp4File({ ...track, entries: [...track.entries, ...track.entries], secondDescription: 2 });
      expectParts(bytes, [{ ...mono, data: reference }]);
    });

    it('follows the byte order and the channels of each PCM description', () => {
      const pcm = (entries, blocks) => {
        const count = blocks.length;
        return mp4File({
          rate: 8000,
          entries: entries.map((entry) => lpcmEntry({ rate: 8000, channels: 1, ...entry })),
          packets: blocks,
          duration: 1,
          secondDescription: 2,
          tables: { stsz: u32(0, 1, count) },
        });
      };
      const big = (...values) => bytesOf(u16(...values.map((value) => value * 1024)));
      const little = (...values) => big(...values).swap16();
      const swapped = pcm([{ isBigEndian: true }, {}], [big(1), big(-2), little(3), little(-4)]);
      expectAudio(
        swapped,
        [1, -2, 3, -4].map((value) => value / 32),
      );
      expectParts(pcm([{}, { channels: 2 }], [little(1), little(2), little(3, 4), little(5, 6)]), [
        { rate: 8000, channels: 1, data: [1 / 32, 2 / 32] },
        { rate: 8000, channels: 2, data: [3 / 32, 4 / 32, 5 / 32, 6 / 32] },
      ]);
    });

    describe('that only the packets show', () => {
      const single = { rate: 44100, entries: [aacEntry({ ...stereo, channels: 1 }, u16(0x1208))] };
      const monoPackets = () => aacPackets(fixture('mp4-recorders/mono-44100.aac'));

      it('makes a part from the first stereo packet on', () => {
        const data = decoded(fixture('mp4-recorders/mono-44100.aac')).data;
        const bytes = mp4File({ ...single, packets: [...monoPackets(), ...stereoPackets] });
        expectParts(bytes, [
          { ...stereo, channels: 1, data },
          { ...stereo, data: stereoData() },
        ]);
      });

      it('stays stereo when it turns back to mono, and joins on request', () => {
        const bytes = mp4File({ ...single, packets: [...monoPackets(), ...stereoPackets, ...monoPackets()] });
        const first = decoded(fixture('mp4-recorders/mono-44100.aac')).data;
        const middle = decoded(fixture('aac/stereo.aac'), { mono: true }).data;
        const { data, warnings } = decoded(bytes, { mono: true });
        expect([data.length, warnings]).to.deep.equal([2 * first.length + middle.length, []]);
        expectClose(data.subarray(0, -first.length), joinSamples([first, middle]), 1e-6);
        // The first frame overlaps the last stereo one.
        expectClose(data.subarray(FRAME - first.length), first.subarray(FRAME), 0.01);
      });

      it('is refused by name if the index of a large file passed over it', () => {
        const bytes = mp4File({ ...single, packets: [...monoPackets(), ...stereoPackets, ...monoPackets()] });
        const large = bytesOf(bytes, box('free', Buffer.alloc(2 ** 20)));
        expectError(() => audio.decode(large), 'UNSUPPORTED', /two channels for a while/);
      });

      it('is not seen in a damaged packet', () => {
        const { shape, warnings } = consistent(
          mp4File({ ...track, packets: packets.with(9, Buffer.alloc(100, 0x2a)) }),
        );
        expect(shape).to.deep.equal([reference.length, 1]);
        expect(warnings.join()).to.match(/samples 9216 to 10240/);
      });
    });
  });

  it('reports a live file that ends after its index as cut off', () => {
    const bytes = mp4File({ ...track, edits: [[0, FRAME]] });
    for (const kept of [-4, 0, 4]) {
      const { data, warnings } = streamed(bytes.subarray(0, bytes.indexOf('mdat') + kept));
      expect(data).to.have.length(0);
      expect(warnings.join()).to.match(/cut off/);
    }
  });

  it("reads Opus's pre-skip in either byte order, since GStreamer writes the wrong one", () => {
    const expected = decoded(oggOpus(opusPackets)).data;
    for (const fields of [opusHead.subarray(10, 18), bytesOf(u16(PRE_SKIP), u32(48000), u16(0))]) {
      const dOps = box('dOps', u8(0, 1), fields, u8(0));
      const entries = [soundEntry('Opus', { rate: 48000, channels: 1 }, dOps)];
      expectAudio(mp4File({ rate: 48000, entries, packets: opusPackets, duration: 960 }), expected);
    }
  });

  it('names the speakers of a chnl box', () => {
    const layoutOf = (channels, ...chnl) =>
      audio.info(
        mp4File({
          rate: 8000,
          entries: [isoPcm(channels, box('chnl', chnl))],
          packets: Array(2).fill(Buffer.alloc(2 * channels)),
          duration: 1,
        }),
      ).channelLayout;
    expect(layoutOf(4, u32(0), u8(1, 4), u64(0))).to.deep.equal(['FC', 'FL', 'FR', 'BC']);
    expect(layoutOf(3, u32(0), u8(1, 6), u64(0b11001))).to.deep.equal(['FL', 'FR', 'LFE']);
    expect(layoutOf(3, u32(0), u8(1, 0, 2, 3, 10))).to.deep.equal(['FC', 'LFE', 'BC']);
    expect(layoutOf(2, u32(1 << 24), u8(0x10, 2, 0, 2, 1, 0))).to.deep.equal(['FR', 'FL']);
    expect(layoutOf(2, u32(0), u8(1, 0, 0, 99))).to.equal(undefined);
  });

  it('refuses at once a fragmented file with over 100 audio tracks', () => {
    const init = initSegment(track);
    const boxOf = (type) =>
      init.subarray(init.indexOf(type) - 4).subarray(0, init.readUInt32BE(init.indexOf(type) - 4));
    const withTracks = (count) =>
      bytesOf(box('moov', boxOf('mvhd'), Array(count).fill(boxOf('trak')), boxOf('mvex')), part(0));
    expect(audio.info(withTracks(100)).tracks).to.have.length(100);
    expectRefusal(withTracks(101), 'LIMIT', /101 or more audio tracks.*limits\.tracks/);
  });
});

import { expect } from 'chai';
import { audio, stream } from '../../dist/index.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { consistent, expectAudio, expectRefusal } from '../support/consistency.js';
import { decoded, joinSamples } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import {
  aacEntry,
  aacPackets,
  box,
  bytesOf,
  initSegment,
  itunSmpb,
  mp4File,
  segment,
  soundEntry,
  u8,
  u16,
  u32,
} from '../support/mp4.js';
import { FRAME, mono, packets, part, track } from '../support/mp4-track.js';

const stereoEntry = aacEntry({ rate: 44100, channels: 2 }, u16(0x1210));

describe('MP4', () => {
  /** The packets' audio, which the fixture tests compare with ffmpeg's. */
  let reference;
  before(() => (reference = decoded(fixture('aac/mono.aac')).data));

  it('reads tags from iTunes and QuickTime items', () => {
    expect(audio.info(fixture('mp4/index-last.m4a')).tags).to.include({
      title: 'Sweep é',
      artist: 'Nobody',
      tracknumber: '3',
    });
    expect(audio.info(fixture('mp4/wave-box.mov')).tags).to.include({ title: 'Sweep é', artist: 'Nobody' });
  });

  it('lists tracks and plays the default one', () => {
    const bytes = fixture('mp4/two-tracks.mp4');
    expect(audio.info(bytes).tracks.map(({ language }) => language)).to.deep.equal(['eng', 'deu']);
    expect(decoded(bytes).shape).to.deep.equal([160, 2]);
    expect(decoded(bytes, { track: 0 }).shape).to.deep.equal([160, 1]);
  });

  it('decodes ISO PCM', () => {
    const entries = [soundEntry('ipcm', { rate: 8000, channels: 2 }, box('pcmC', u32(0), u8(0, 16)))];
    const frames = [1, 2, 3, 4].map((value) => bytesOf(u16(value * 1024, -value * 2048)));
    const { data } = decoded(mp4File({ rate: 8000, entries, packets: frames, duration: 1 }));
    expectClose(
      data,
      [1, 2, 3, 4].flatMap((value) => [value / 32, -value / 16]),
    );
  });

  it('gives the stored integers of 32-bit ALAC', () => {
    const bytes = fixture('mp4/alac-32.m4a');
    const integers = take(audio.decode(bytes, { dtype: 'int32' })).data;
    expectClose(
      Float32Array.from(integers, (value) => value / 2 ** 31),
      decoded(bytes).data,
    );
    expect(integers.some((value) => Math.fround(value) !== value)).to.equal(true);
  });

  it('gives blocks before the rest of the file arrives', () => {
    for (const name of ['beside-video.mp4', 'fragments.m4a']) {
      const bytes = fixture(`mp4/${name}`);
      expect(new stream.PushDecoder().push(bytes.subarray(0, bytes.length * 0.6)), name).to.not.be.empty;
    }
  });

  it('plays files joined with cat', () => {
    const files = ['index-first.m4a', 'size-zero.m4a', 'fragments.m4a', 'wave-box.mov', 'flac.mp4'].map((name) =>
      fixture(`mp4/${name}`),
    );
    files.push(fixture('aac/mono.aac'));
    expectAudio(bytesOf(files), joinSamples(files.map((file) => decoded(file).data)));
  });

  describe('edit lists', () => {
    it('joins edits that follow on', () => {
      expectAudio(
        mp4File({
          ...track,
          edits: [
            [700, -1],
            [3000, 1024],
            [2000, 4024],
          ],
        }),
        reference.subarray(1024, 6024),
      );
    });

    it('takes a length of 0 to mean the rest', () => {
      expectAudio(mp4File({ ...track, edits: [[0, 2112]] }), reference.subarray(2112));
    });

    it('refuses cuts, pauses and other speeds', () => {
      expectRefusal(
        mp4File({
          ...track,
          edits: [
            [3000, 0],
            [2000, 9000],
          ],
        }),
        'UNSUPPORTED',
        /several cuts/,
      );
      expectRefusal(
        mp4File({
          ...track,
          edits: [
            [3000, 0],
            [500, -1],
            [2000, 3000],
          ],
        }),
        'UNSUPPORTED',
        /several cuts/,
      );
      expectRefusal(mp4File({ ...track, edits: [[3000, 0, 2]] }), 'UNSUPPORTED', /speed/);
    });

    it('does not trim to the length in a stale iTunSMPB', () => {
      expectAudio(mp4File({ ...track, extra: itunSmpb(2112, 960, 5120) }), reference.subarray(2112));
    });

    it('doubles an iTunSMPB that counts the core of HE-AAC', () => {
      const source = fixture('he-aac/v1.aac');
      const blocks = aacPackets(source);
      const samples = blocks.length * FRAME - 2112 - 300;
      const entries = [aacEntry({ rate: 16000, channels: 2 }, u16(0x1410))];
      const expected = decoded(source).data.subarray(4 * 2112, 4 * (2112 + samples));
      for (const [rate, duration] of [
        [16000, FRAME],
        [32000, 2 * FRAME],
      ]) {
        const bytes = mp4File({ rate, duration, entries, packets: blocks, extra: itunSmpb(2112, 300, samples) });
        expectClose(decoded(bytes).data, expected);
      }
    });
  });

  describe('fragments', () => {
    const init = initSegment(track);
    const frames = (from, to) => reference.subarray(from * FRAME, to * FRAME);

    it('plays DASH segments, and drops the delay in the edit list', () => {
      const bytes = bytesOf(initSegment({ ...track, edits: [[0, 1024]] }), part(0), part(1), part(2));
      expectAudio(bytes, frames(1, 15));
    });

    it('starts at the first segment of a stream that is joined part-way', () => {
      const { data } = consistent(bytesOf(initSegment({ ...track, edits: [[0, 1024]] }), part(2), part(3)));
      expectClose(data.subarray(FRAME), frames(11, 20));
    });

    it("is not moved by the jitter of a recorder's clock", () => {
      const durations = [1000, 1100, 1024, 1030, 900];
      expectAudio(bytesOf(init, part(0, { durations }), part(1, { time: 5200, durations }), part(2)), frames(0, 15));
    });

    it('trims by the last duration only if the writer recorded its delay too', () => {
      const parts = [0, 1].map((number) => part(number, { durations: [FRAME, FRAME, FRAME, FRAME, 1000] }));
      expectAudio(bytesOf(init, parts), frames(0, 10));
      expectAudio(bytesOf(initSegment({ ...track, edits: [[0, 1024]] }), parts), frames(1, 10).subarray(0, -24));
    });

    it('keeps a pause', () => {
      const bytes = bytesOf(init, part(0), part(1, { time: 9 * FRAME }));
      expectAudio(bytes, joinSamples([frames(0, 5), new Float32Array(4 * FRAME), frames(5, 10)]));
    });

    it('keeps later samples in place when a fragment is missing or unreadable', () => {
      const wiped = part(1).fill(0xee, 0, 60);
      const overlong = part(1);
      overlong.writeUInt32BE(2 ** 31, overlong.indexOf('trun') + 8);
      for (const middle of [[], wiped, overlong]) {
        const { data, warnings } = consistent(bytesOf(init, part(0), middle, part(2)));
        expect(warnings.join()).to.match(/fragment is missing/);
        expectClose(data.subarray(0, 10 * FRAME), joinSamples([frames(0, 5), new Float32Array(5 * FRAME)]));
        expectClose(data.subarray(11 * FRAME), frames(11, 15));
      }
    });

    it('reports a last fragment that is cut off', () => {
      expectAudio(bytesOf(init, part(0), part(1).subarray(0, -1)), frames(0, 9), /cut off/);
      for (const kept of [3, 50])
        expectAudio(bytesOf(init, part(0), part(1).subarray(0, kept)), frames(0, 5), /cut off/);
    });

    it('makes a track of each initialisation segment', () => {
      const stereo = { rate: 44100, entries: [stereoEntry] };
      const later = segment({ sequence: 1, time: 0, packets: aacPackets(fixture('aac/stereo.aac')) });
      const bytes = bytesOf(init, part(0), initSegment(stereo), later);
      expectError(() => audio.decode(bytes), 'UNSUPPORTED', /changes from 16000 Hz/);
      expectClose(decoded(bytes, { track: 1 }).data, decoded(fixture('aac/stereo.aac')).data);
    });

    it('names a segment without its header, and an endless gap', () => {
      expectRefusal(part(1), 'CORRUPT', /initialisation segment/);
      expectRefusal(bytesOf(init, part(0), part(1, { time: 2 ** 36 })), 'LIMIT', /gapSeconds/);
    });
  });

  describe('bad files', () => {
    it('names what it does not decode', () => {
      expectRefusal(fixture('mp4/ac3.mp4'), 'UNSUPPORTED', /AC-3/);
      expectRefusal(fixture('mp4/encrypted.mp4'), 'UNSUPPORTED', /DRM/);
      expectRefusal(fixture('he-aac/low-delay.m4a'), 'UNSUPPORTED', /AAC-ELD/);
      expectRefusal(mp4File({ ...track, entries: [soundEntry('samr', mono)] }), 'UNSUPPORTED', /AMR/);
      expectRefusal(mp4File({ ...track, entries: [aacEntry(mono, u32(0xf9464000))] }), 'UNSUPPORTED', /xHE-AAC/);
    });

    it('says when the index is missing or cut off', () => {
      const bytes = fixture('mp4/index-last.m4a');
      expectRefusal(bytes.subarray(0, bytes.indexOf('moov') - 4), 'CORRUPT', /no index/);
      expectRefusal(bytes.subarray(0, 1000), 'CORRUPT', /no index/);
      expectRefusal(bytes.subarray(0, -20), 'CORRUPT', /cut off/);
    });

    it('decodes what there is of a file that is cut off in its data', () => {
      const bytes = mp4File(track).subarray(0, -bytesOf(packets.slice(7)).length + 5);
      expectAudio(bytes, reference.subarray(0, 7 * FRAME), /cut off/);
    });

    it('puts silence in place of a damaged packet', () => {
      const damaged = packets.with(9, Buffer.alloc(100, 0x5a));
      const { data, warnings } = consistent(mp4File({ ...track, packets: damaged }));
      expect(warnings.join()).to.match(/samples 9216 to 10240/);
      expectClose(data.subarray(11 * FRAME), reference.subarray(11 * FRAME));

      const alac = fixture('mp4/alac-16.m4a');
      const hurt = consistent(Buffer.from(alac).fill(0x37, 500, 520));
      expect(hurt.warnings.join()).to.match(/ALAC packet is damaged/);
      expectClose(hurt.data, decoded(alac).data.fill(0, 0, 2 * 4096));
    });

    it('does not believe counts that no bytes back', () => {
      const withTables = (tables) => mp4File({ ...track, tables });
      expectRefusal(withTables({ stsz: u32(0, 0, 2 ** 31) }), 'CORRUPT', /stsz/);
      expectRefusal(withTables({ stts: u32(0, 2 ** 31) }), 'CORRUPT', /stts/);
      const many = (count) => withTables({ stsz: u32(0, 200, count), stsc: u32(0, 1, 1, count, 1) });
      expectRefusal(many(2 ** 31), 'LIMIT', /indexEntries/);
      expect(decoded(many(2 ** 24)).shape[0]).to.be.below(reference.length * 2);
      expectRefusal(mp4File(track), 'LIMIT', /indexEntries/, { limits: { indexEntries: 10 } });
      expectRefusal(mp4File(track), 'LIMIT', /depth/, { limits: { depth: 3 } });
    });
  });

  it('reads only the index and the crop of a long file', async () => {
    const bytes = mp4File({ ...track, packets: Array(800).fill(packets).flat() });
    let fetched = 0;
    const read = (offset, length) => ((fetched += length), bytes.subarray(offset, offset + length));
    const lazy = await audio.AudioIOTensor.open({ size: bytes.length, read });
    const start = 333 * reference.length;
    expectClose(take(await lazy.readAsync(start + FRAME, start + reference.length)).data, reference.subarray(FRAME));
    lazy.dispose();
    expect(fetched).to.be.below(bytes.length / 8);
  });
});

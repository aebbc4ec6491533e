import { expect } from 'chai';
import { audio, stream } from '../../dist/index.js';
import { expectClose, expectError } from '../support/assertions.js';
import { consistent, expectAudio, expectParts, expectRefusal } from '../support/consistency.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { aacPackets, adtsFrames, bitString, bytesOf } from '../support/mp4.js';
import { descriptor, loasFrame, Muxer, PACKET_SIZE } from '../support/ts.js';

const FRAME = 1024;
const TICKS = (FRAME * 90000) / 16000;
const [AAC, PID] = [0x0f, 0x100];
const source = adtsFrames(fixture('aac/mono.aac'));
const silence = (frames) => new Float32Array(frames * FRAME);
const start = (...options) => new Muxer().tables([[AAC, PID]], ...options);

/** Adds frames `from` to `to`, three to a PES packet, at their own times plus `shift` ticks. */
function send(muxer, from, to, { shift = 0, pid = PID, ...options } = {}) {
  for (let at = from; at < to; at += 3) {
    const isDiscontinuity = options.isDiscontinuity && at === from;
    muxer.pes(pid, 900000 + at * TICKS + shift, source.slice(at, Math.min(to, at + 3)), {
      ...options,
      isDiscontinuity,
    });
  }
  return muxer;
}

describe('MPEG transport streams', () => {
  /** The frames' audio, which the fixture tests compare with ffmpeg's. */
  let reference;
  before(() => (reference = decoded(fixture('aac/mono.aac')).data));
  const frames = (from, to) => reference.subarray(from * FRAME, to * FRAME);

  /** Frames `from` to `to` are silent and reported. The one after lacks its overlap, and the rest are in place. */
  function expectHole(bytes, from, to, warning) {
    const { data, warnings } = consistent(bytes);
    expect(warnings.join())
      .to.match(warning)
      .and.to.include(`samples ${from * FRAME} to ${to * FRAME}`);
    expectClose(data.subarray(0, to * FRAME), joinSamples([frames(0, from), silence(to - from)]));
    expectClose(data.subarray((to + 1) * FRAME), frames(to + 1, 15));
  }

  it('lists the tracks of every program, and plays the first that it can', () => {
    const bytes = fixture('ts/programs.m2t');
    const { tracks, codec } = audio.info(bytes);
    expect(tracks.map(({ codec, language }) => `${codec} ${language}`)).to.deep.equal([
      'AC-3 eng',
      'aac deu',
      'mp2 fra',
    ]);
    expect(codec).to.equal('aac');
    expect(consistent(bytes, { track: 2 }).shape).to.deep.equal([11 * 1152, 1]);
    expectRefusal(bytes, 'UNSUPPORTED', /AC-3/, { track: 0 });
  });

  it('names what it does not decode', () => {
    const withStream = (...entry) => send(new Muxer().tables([entry]), 0, 6).bytes;
    expectRefusal(withStream(0x06, PID, descriptor(0x7a)), 'UNSUPPORTED', /E-AC-3/);
    expectRefusal(withStream(0x06, PID, descriptor(5, 'Opus')), 'UNSUPPORTED', /Opus/);
    expectRefusal(withStream(0xcf, PID), 'UNSUPPORTED', /DRM/);
    expectRefusal(withStream(0x1b, PID), 'UNSUPPORTED', /no audio track/);
    expectRefusal(withStream(AAC, PID + 1), 'UNSUPPORTED', /no frame/);
    const scrambled = send(start(), 0, 6);
    for (const packet of scrambled.packets.slice(2)) packet[3] |= 0x80;
    expectRefusal(scrambled.bytes, 'UNSUPPORTED', /scrambled/);
  });

  it('takes its names and MIME type as the format', () => {
    for (const format of ['ts', 'm2ts', 'video/MP2T'])
      expect(audio.info(fixture('ts/adts.m2t'), { format }).container).to.equal('mpegts');
  });

  it('gives blocks early, though a listed program and a listed stream never come', () => {
    const muxer = new Muxer();
    for (let i = 0; i < 4; i++)
      send(
        muxer.tables(
          [
            [AAC, PID + 1],
            [AAC, PID],
          ],
          { absent: [7] },
        ),
        0,
        15,
        { shift: 15 * i * TICKS },
      );
    expect(new stream.PushDecoder().push(muxer.bytes)).to.not.be.empty;
  });

  describe('packing', () => {
    it('finds frames that straddle PES packets, with or without lengths and times', () => {
      const whole = bytesOf(source.slice(0, 15));
      const starts = source.map((_, i) => bytesOf(source.slice(0, i)).length);
      for (const [size, isTimed, options] of [
        [100, true],
        [777, true, { isUnsized: true }],
        [500, false],
        [500, true, { first: 5 }],
      ]) {
        const muxer = start();
        for (let at = 0; at < whole.length; at += size) {
          const first = starts.findIndex((offset) => offset >= at);
          muxer.pes(
            PID,
            isTimed && starts[first] < at + size ? first * TICKS : undefined,
            whole.subarray(at, at + size),
            options,
          );
        }
        expectAudio(muxer.bytes, frames(0, 15));
      }
    });

    it('reads a table that fills several packets, and believes the frames over its stream type', () => {
      const muxer = new Muxer().tables([
        [0x1b, 0x200, descriptor(0x99, 'x'.repeat(250))],
        [0x03, PID, descriptor(0x0a, 'swe\0')],
      ]);
      expectAudio(send(muxer, 0, 15).bytes, frames(0, 15));
      expect(audio.info(muxer.bytes).tracks).to.deep.include.members([
        { index: 0, codec: 'aac', rate: 16000, channels: 1, samples: 15 * FRAME, language: 'swe' },
      ]);
    });

    it('passes over repeated packets, and counters that never move', () => {
      const { packets } = send(start(), 0, 15);
      expectAudio(bytesOf(packets.map((packet) => [packet, packet])), frames(0, 15));
      expectAudio(bytesOf(packets.map((packet) => Buffer.from(packet).fill(packet[3] & 0xf0, 3, 4))), frames(0, 15));
    });

    it('starts inside a packet, before its tables, or with none', () => {
      const bytes = send(send(new Muxer(), 0, 6).tables([[AAC, PID]]), 6, 15).bytes;
      expectAudio(bytes, frames(0, 15));
      expectAudio(send(new Muxer(), 0, 15).bytes, frames(0, 15));
      for (const cut of [1, 100, PACKET_SIZE + 7])
        expectAudio(bytes.subarray(cut), decoded(bytesOf(source.slice(3, 15))).data);
    });

    it('does not take the small frames of its first, partial packet for a bare stream', () => {
      const tiny = bytesOf(Array(8).fill(Buffer.from('fff16040017ffc00c80007', 'hex')));
      expectAudio(bytesOf('\x01', tiny, send(start(), 0, 15).bytes), frames(0, 15));
    });

    it('is followed by a file of another format', () => {
      const parts = ['ts/timed-packets.m2ts', 'mp4/index-first.m4a', 'ts/adts.m2t'].map(fixture);
      expectAudio(bytesOf(parts), joinSamples(parts.map((part) => decoded(part).data)));
    });
  });

  describe('time', () => {
    const shifted = (options, muxer = send(start(), 0, 6)) => send(muxer, 6, 15, options).bytes;

    it('keeps a pause, across the wrap too, and inserts nothing for jitter', () => {
      const expected = joinSamples([frames(0, 6), silence(7), frames(6, 15)]);
      expectAudio(shifted({ shift: 7 * TICKS }), expected);
      const shift = 2 ** 33 - 900000 - 8 * TICKS;
      expectAudio(shifted({ shift: shift + 7 * TICKS }, send(start(), 0, 6, { shift })), expected);
      const muxer = start();
      [0, 2000, -1500, 3500, 0].forEach((shift, i) => send(muxer, 3 * i, 3 * i + 3, { shift }));
      expectAudio(muxer.bytes, frames(0, 15));
    });

    it('reports a long one, which may be a missing segment whose counters happen to fit', () => {
      expectAudio(
        shifted({ shift: 40 * TICKS }),
        joinSamples([frames(0, 6), silence(40), frames(6, 15)]),
        /jump forward/,
      );
    });

    it('joins the audio where a new clock is announced, or files were joined', () => {
      expectAudio(shifted({ shift: 5e6, isDiscontinuity: true }), frames(0, 15));
      expectAudio(bytesOf(send(start(), 0, 6).bytes, shifted({ shift: -800000 }, start())), frames(0, 15));
    });

    it('joins it and says so where the clock jumps unannounced', () => {
      expectAudio(shifted({ shift: -800000 }), frames(0, 15), /jump back by 8\.889 s/);
      expectAudio(shifted({ shift: 3600 * 90000 }), frames(0, 15), /jump forward by 3600\.000 s/);
    });

    it('refuses pauses that add up to more than the limit', () => {
      expectRefusal(shifted({ shift: 100 * 90000 }), 'LIMIT', /gapSeconds/, { limits: { gapSeconds: 10 } });
    });
  });

  describe('damage', () => {
    /** A stream, and the number of the packet that starts frame 6. */
    const middle = () => [send(start(), 0, 15).packets, send(start(), 0, 6).packets.length];

    it('keeps later samples in place when packets or a segment are missing', () => {
      const [packets, at] = middle();
      expectHole(bytesOf(packets.toSpliced(at, 1)), 6, 9, /Packets .* are missing/);
      expectHole(bytesOf(packets.toSpliced(at + 1, 1)), 6, 9, /Packets .* are missing/);
      expectHole(bytesOf(packets.with(at, Buffer.from(packets[at]).fill(0xc1, 1, 2))), 6, 9, /Packets .* are missing/);
      expectHole(bytesOf(send(start(), 0, 6).bytes, send(start(), 9, 15).bytes), 6, 9, /Packets .* are missing/);
    });

    it('finds the packets and frames again after damaged bytes', () => {
      const [packets, at] = middle();
      expectHole(bytesOf(packets.with(at, Buffer.alloc(101, 0x55))), 6, 9, /101 bytes/);
      expectHole(bytesOf(packets.with(at, Buffer.from(packets[at]).fill(9, 4, 7))), 6, 9, /PES header/);
      expectHole(bytesOf(packets.with(at, Buffer.from(packets[at]).fill(0, 18, 22))), 6, 9, /frame .* is damaged/);
      expectAudio(bytesOf(packets.toSpliced(at, 0, Buffer.alloc(50, 0x55))), frames(0, 15), /50 bytes/);
    });

    it('reports a stream that is cut off', () => {
      const [packets, at] = middle();
      for (const kept of [2, 60, PACKET_SIZE])
        expectAudio(bytesOf(packets).subarray(0, at * PACKET_SIZE + kept), frames(0, 6), /cut off|cannot be read/);
    });
  });

  describe('changes', () => {
    const mono = { rate: 16000, channels: 1 };

    it('follows the audio to another program and stream', () => {
      const muxer = send(start(), 0, 6).tables([[AAC, 0x333]], { number: 4 });
      expectAudio(send(muxer, 6, 15, { pid: 0x333 }).bytes, frames(0, 15));
    });

    it('makes a part of each format and codec', () => {
      const [stereo, mp2] = [fixture('aac/stereo.aac'), fixture('ts/mp2-beside-video.m2t')];
      const bytes = bytesOf(send(start(), 0, 6).pes(PID, 900000 + 6 * TICKS, stereo).bytes, mp2);
      expectError(() => audio.decode(bytes), 'UNSUPPORTED', /changes from 16000 Hz/);
      expectParts(bytes, [
        { ...mono, data: frames(0, 6) },
        { rate: 44100, channels: 2, data: decoded(stereo).data },
        { rate: 48000, channels: 2, data: decoded(mp2).data },
      ]);
    });

    it('plays all the parts of a second track', () => {
      const muxer = send(
        send(
          new Muxer().tables([
            [AAC, PID],
            [AAC, 0x101],
          ]),
          0,
          15,
        ),
        0,
        6,
        { pid: 0x101 },
      );
      const { bytes } = muxer.pes(0x101, 900000 + 6 * TICKS, fixture('aac/stereo.aac'));
      expectError(() => audio.decode(bytes, { track: 1 }), 'UNSUPPORTED', /changes from 16000 Hz.*part-way/);
      expectClose(
        streamed(bytes, [333], { track: 1 }).data,
        joinSamples([frames(0, 6), decoded(fixture('aac/stereo.aac')).data]),
      );
    });

    it('leaves a hole where the codec is one that it lacks', () => {
      const muxer = send(start(), 0, 6)
        .tables([[0x81, PID]])
        .pes(PID, 900000 + 6 * TICKS, '\x0b\x77');
      expectHole(send(muxer.tables([[AAC, PID]]), 9, 15).bytes, 6, 9, /changes to AC-3/);
    });
  });

  describe('LATM', () => {
    const blocks = aacPackets(fixture('aac/mono.aac')).slice(0, 12);
    const config = bitString([0x1408, 16]);

    it('reads both versions, several blocks a frame, and frames before the configuration', () => {
      const pairs = [0, 2, 4, 6, 8, 10].map((at) => blocks.slice(at, at + 2));
      for (const version of [0, 1])
        expectAudio(
          bytesOf(pairs.map((pair, i) => loasFrame(pair, i % 3 === 1 ? config : undefined, version))),
          frames(0, 12),
        );
    });

    it('makes a part of each configuration, bare and in a transport stream', () => {
      const later = aacPackets(fixture('aac/stereo.aac')).map((block) => loasFrame([block], bitString([0x1210, 16])));
      const bare = bytesOf(
        blocks.map((block) => loasFrame([block], config)),
        later,
      );
      const parts = [
        { rate: 16000, channels: 1, data: frames(0, 12) },
        { rate: 44100, channels: 2, data: decoded(fixture('aac/stereo.aac')).data },
      ];
      expectParts(bare, parts);
      expectParts(new Muxer().tables([[0x11, PID]]).pes(PID, 0, bare).bytes, parts);
    });

    it('puts silence in place of a frame whose length is wrong', () => {
      const all = aacPackets(fixture('aac/mono.aac'))
        .slice(0, 15)
        .map((block, i) => loasFrame([block], i ? undefined : config));
      expectHole(bytesOf(all.with(6, all[6].fill(0xff, 3, 9))), 6, 7, /LATM frame is damaged/);
    });
  });
});

import { expect } from 'chai';
import fc from 'fast-check';
import { aacCodec } from '#internal/codecs/aac/aac.js';
import { audio } from '../../dist/index.js';
import { randomAac, randomBlocks, RARE_TOOLS, withSbr, withStereo } from '../support/aac/stream.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { audioTrack, block, cluster, element, matroskaFile } from '../support/matroska.js';
import {
  aacEntry,
  aacPackets,
  adtsFrame,
  adtsFrames,
  bitString,
  bytesOf,
  fromBits,
  itunSmpb,
  mp4File,
  u16,
} from '../support/mp4.js';

const FRAME = 1024;
const WITH_NOISE = { books: [0, 3, 9, 11, 13], hasTns: true, hasIntensity: true, frames: 40 };
// prettier-ignore
const CHANGING_MODES = [[2, 2], [0, 0], [1], [3, 1], [undefined, 0]];
const TURNING_MONO = withSbr(
  { stereo: { modes: [[1, 1]] }, hasStereo: (frame) => frame < 12 },
  { configuration: 1, frames: 60 },
);

function expectSlicesAsWhole(bytes, tolerance, options = {}) {
  const { data, shape } = decoded(bytes, options);
  const [samples, channels] = shape;
  const lazy = new audio.AudioIOTensor(bytes, { ...options, onWarning() {} });
  const slice = fc.property(fc.nat(samples - 2000), (start) => {
    const expected = data.subarray(channels * start, channels * (start + 2000));
    expectClose(take(lazy.read(start, start + 2000)).data, expected, tolerance, `from ${start}`);
  });
  fc.assert(slice, { seed: 3, numRuns: 12, examples: [[samples - 2000]] });
  lazy.dispose();
}

describe('AAC', () => {
  describe('after a seek', () => {
    it('gives the same bits for LC, substituted noise included', () => {
      const bytes = randomAac(WITH_NOISE);
      for (const options of [{}, { mono: true }, { rate: 16000, mono: true }, { rate: 8000 }]) {
        expectSlicesAsWhole(bytes, 0, options);
      }
    });

    for (const [what, bytesOfCase] of Object.entries({
      'HE-AAC with an edit list': () => fixture('he-aac/edit-list.m4a'),
      'HE-AAC v2': () => fixture('he-aac/v2.aac'),
      'a capture that starts between two headers': () => bytesOf(adtsFrames(fixture('he-aac/v2.aac')).slice(3)),
      'a track with a single header': () => randomAac(withSbr({ hasHeader: (frame) => frame === 0 }, { frames: 70 })),
      'stereo with phases': () => randomAac({ ...withStereo([[2, 2]], { hasPhases: true }), frames: 60 }),
      'stereo whose header is not that of the start': () => randomAac({ ...withStereo(CHANGING_MODES), frames: 60 }),
      'a programme that turns mono': () => randomAac(TURNING_MONO),
    })) {
      it(`has the same noise and sines in ${what}`, () => expectSlicesAsWhole(bytesOfCase(), 1e-6));
    }

    it('has the same energy when the SBR header has changed', () => {
      const bytes = randomAac(withSbr({ resets: (frame) => frame === 10 }, { frames: 70 }));
      const start = 60 * 2 * FRAME;
      const [whole, part] = [decoded(bytes).data.subarray(2 * start), decoded(bytes, { start })];
      expect(part.warnings).to.eql([]);
      const energy = (values) => values.reduce((sum, value) => sum + value * value, 0);
      expect(energy(part.data) / energy(whole)).to.be.closeTo(1, 0.01);
    });

    it('is approximate only with SBR or prediction', () => {
      const isApproximate = (header, rate) => aacCodec.seeksApproximately({ rate, headers: [bytesOf(u16(header))] });
      expect(isApproximate(0x1410, 16000)).to.equal(false);
      expect([isApproximate(0x1410, 32000), isApproximate(0x0c10, 16000)]).to.eql([true, true]);
    });
  });

  describe('whose frames change their channels', () => {
    const [mono, stereo] = [1, 2].map((configuration) => randomBlocks({ configuration, sequences: [0], shape: 0 }));

    it('plays mono frames in both channels of a stereo track', () => {
      const { data, warnings } = decoded(randomAac({}, [...stereo, ...mono]));
      const alone = decoded(randomAac({ configuration: 1 }, mono)).data.subarray(FRAME);
      const doubled = Array.from(alone).flatMap((value) => [value, value]);
      expectClose(data.subarray(2 * FRAME * (stereo.length + 1)), doubled);
      expect(warnings).to.eql([]);
    });

    it('holds parametric stereo through a few frames without it, and then plays mono', () => {
      const { data } = decoded(randomAac(TURNING_MONO));
      const widthOf = (frame) => {
        const part = data.subarray(4 * FRAME * frame, 4 * FRAME * (frame + 1));
        return Math.max(...part.map((value, at) => Math.abs(value - part[at ^ 1])));
      };
      expect(widthOf(18)).to.be.above(0.01);
      expect(widthOf(22)).to.equal(0);
    });

    it('stays stereo when a header that rules SBR out is followed by a mono frame', () => {
      const entries = [aacEntry({ rate: 44100, channels: 2 }, fromBits(bitString([0x121056e500, 40])))];
      const { shape, warnings } = decoded(mp4File({ rate: 44100, entries, packets: [mono[0], ...stereo] }));
      expect([shape, warnings]).to.eql([[FRAME * (stereo.length + 1), 2], []]);
    });

    it('refuses to mix stereo frames into a mono track', () => {
      const bytes = fixture('aac/mono.aac');
      const later = randomBlocks({ rate: 16000 }).map((packet) => adtsFrame(bytes, [packet]));
      expectError(() => audio.decode(bytesOf(bytes, later)), 'UNSUPPORTED', /from 1 to 2 channels/);
    });
  });

  it('names the speakers of a channel configuration and of a program', () => {
    const layoutOf = (name) => audio.info(fixture(name)).channelLayout.join(' ');
    expect(layoutOf('aac/mono.aac')).to.equal('FC');
    expect(layoutOf('he-aac/v2.aac')).to.equal('FL FR');
    expect(layoutOf('aac/5.1.aac')).to.equal('FL FR FC LFE BL BR');
    expect(layoutOf('aac/7.1.aac')).to.equal('FL FR FC LFE BL BR SL SR');
    expect(layoutOf('aac/program-config.aac')).to.equal('FL FR BL BR');
  });

  it('puts the last pair of channel configuration 14 at the top', () => {
    // ffmpeg vouches for configuration 12, which has the same elements.
    const blocks = randomBlocks({ configuration: 14, frames: 3 });
    const [top, back] = [14, 12].map((configuration) => randomAac({ configuration }, blocks));
    expect(audio.info(top).channelLayout.join(' ')).to.equal('FL FR FC LFE BL BR TFL TFR');
    const [{ data }, order] = [decoded(back), [0, 1, 2, 3, 6, 7, 4, 5]];
    const expected = data.map((_, at) => data[(at & ~7) + order[at & 7]]);
    expectClose(decoded(top, { strict: true }).data, expected);
  });

  describe('from FAAC', () => {
    const source = fixture('aac/mono.aac');
    // A fill element with the encoder's name, then seven empty ones, which bring the block back to a whole byte.
    const name = bytesOf(u16(0xde04, 0), 'libfaac 1.28\0', fromBits('0'.repeat(7) + '1100000'.repeat(7)));
    const packets = aacPackets(source).with(0, bytesOf(name, aacPackets(source)[0]));
    const mp4 = { rate: 16000, entries: [aacEntry({ rate: 16000, channels: 1 }, u16(0x1408))], packets };
    const matroska = (...more) =>
      matroskaFile(
        audioTrack({ codecId: 'A_AAC', rate: 16000 }, element(0x63a2, bytesOf(u16(0x1408))), ...more),
        cluster(
          0,
          packets.map((packet, index) => block(64 * index, [packet])),
        ),
      );

    it('loses the delay that nothing declares, in every container', () => {
      for (const bytes of [bytesOf(packets.map((packet) => adtsFrame(source, [packet]))), mp4File(mp4), matroska()]) {
        expectClose(decoded(bytes).data, decoded(source).data.subarray(FRAME));
        expectClose(streamed(bytes).data, decoded(source).data.subarray(FRAME));
      }
    });

    it('loses only the declared delay where there is one', () => {
      const extra = itunSmpb(1600, 0, packets.length * FRAME - 1600);
      for (const bytes of [mp4File({ ...mp4, extra }), matroska(element(0x56aa, 1e8))]) {
        expectClose(decoded(bytes).data, decoded(source).data.subarray(1600));
      }
    });
  });

  describe('that is damaged', () => {
    it('keeps the core, and says so, when SBR starts after the first frame', () => {
      const choices = withSbr({}, { configuration: 1 });
      const [plain, replicated] = [randomBlocks({ ...choices, sbr: undefined }), randomBlocks(choices)];
      const { data, warnings } = decoded(randomAac({ ...choices, sbr: undefined }, [plain[0], ...replicated]));
      expect(warnings.join()).to.match(/spectral band replication, and its track has none/);
      expect(data.subarray(4 * FRAME, 5 * FRAME).some((value) => Math.abs(value) > 0.01)).to.equal(true);
    });

    it('keeps the core, and says so, when SBR data cannot be read', () => {
      const choices = withSbr({}, { configuration: 1 });
      // A second payload, of one byte.
      const lastBits = (frame) => (frame === 3 ? '110' + '0001' + '1101' + '0000' : '');
      const [clean, damaged] = [decoded(randomAac(choices)), decoded(randomAac({ ...choices, lastBits }))];
      expect(damaged.warnings).to.have.length(1);
      expect(damaged.warnings[0]).to.match(/HE-AAC frame is damaged.*samples 6144 to 8192/);
      expect(damaged.data.subarray(14 * FRAME, 16 * FRAME).some((value) => Math.abs(value) > 0.01)).to.equal(true);
      expectClose(damaged.data.subarray(28 * FRAME), clean.data.subarray(28 * FRAME), 1e-3);
    });

    it('reports every frame that is cut short', () => {
      const packets = randomBlocks({ ...RARE_TOOLS.coupling, frames: 3 });
      const cut = fc.property(fc.integer({ min: 1, max: packets[1].length - 1 }), (length) => {
        const bytes = randomAac(RARE_TOOLS.coupling, packets.with(1, packets[1].subarray(0, length)));
        expectError(() => audio.decode(bytes, { strict: true }), 'CORRUPT', /AAC frame is damaged/);
      });
      fc.assert(cut, { seed: 5, numRuns: 30 });
    });

    for (const name of ['main-profile', 'long-term-prediction', 'coupling', 'sbr-resets', 'stereo-phases']) {
      it(`gives finite samples in their places, and leaves no trace: ${name}`, () => {
        const choices = { ...RARE_TOOLS[name], frames: 8 };
        const clean = randomBlocks(choices);
        const { data } = decoded(randomAac(choices, clean));
        const damage = fc.property(fc.infiniteStream(fc.noBias(fc.nat())), (numbers) => {
          const packets = clean.map((packet) => Buffer.from(packet));
          for (const packet of packets.slice(1)) {
            // Half of the flips are near the end, where the SBR data lies.
            const bit = numbers.next().value % (numbers.next().value % 2 ? 8 * packet.length : 800);
            packet[packet.length - 1 - (bit >> 3)] ^= 1 << (bit & 7);
          }
          const damaged = decoded(randomAac(choices, packets)).data;
          expect([damaged.length, damaged.every(Number.isFinite)]).to.eql([data.length, true]);
        });
        fc.assert(damage, { seed: 4, numRuns: 30 });
        expectClose(decoded(randomAac(choices, clean)).data, data);
      });
    }
  });

  it('keeps interleaved decoders apart', () => {
    const files = ['he-aac/v2.aac', 'he-aac/v1.aac', 'aac/5.1.aac', 'aac/random-main-profile.m4a'].map(fixture);
    const readers = files.map((bytes) => ({ lazy: new audio.AudioIOTensor(bytes), parts: [] }));
    for (let at = 0; at < 4900; at += 700) {
      for (const { lazy, parts } of readers) parts.push(take(lazy.read(at, at + 700)).data);
    }
    readers.forEach(({ lazy, parts }, i) => {
      expectClose(joinSamples(parts), decoded(files[i], { stop: 4900 }).data);
      lazy.dispose();
    });
  });
});

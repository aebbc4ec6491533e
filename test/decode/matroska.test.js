import { expect } from 'chai';
import { crc32Ieee } from '#internal/formats/matroska/crc32.browser.js';
import { audio, stream } from '../../dist/index.js';
import { expectClose, take } from '../support/assertions.js';
import { expectDecodes, expectRefusal, fromInt16 } from '../support/both-ways.js';
import { expectParts } from '../support/consistency.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import {
  audioTrack,
  block,
  checked,
  cluster,
  contentEncoding,
  element,
  matroskaFile,
  unsized,
} from '../support/matroska.js';
import { opusHead, opusPackets, webmOpus } from '../support/opus.js';
import { aacPackets } from '../support/mp4.js';

/** A ramp that shows any shift. At the tracks' 8 kHz, a millisecond is 8 samples. */
const values = (from, to) => Int16Array.from({ length: to - from }, (_, i) => from + i + 1);
const frame = (from, to) => Buffer.from(values(from, to).buffer);
const ramp = (from, to) => fromInt16(values(from, to));

/** Clusters of 20 ms in two blocks, at these times, that carry on the ramp. */
const clustersAt = (times, wrap) =>
  times.map((time, i) => {
    const blocks = [0, 1].map((half) => block(10 * half, [frame(160 * i + 80 * half, 160 * i + 80 * half + 80)]));
    return cluster(time, blocks, wrap);
  });
const pcmFile = (clusters, wrap) => matroskaFile(audioTrack(), clusters, wrap);

const CLUSTER_ID = Buffer.from('1f43b675', 'hex');
function clusterOffsets(bytes) {
  const offsets = [];
  for (let at = bytes.indexOf(CLUSTER_ID); at >= 0; at = bytes.indexOf(CLUSTER_ID, at + 1)) offsets.push(at);
  return offsets;
}

describe('Matroska', () => {
  describe('blocks', () => {
    for (const [lacing, cuts] of Object.entries({
      xiph: [0, 255, 260, 600],
      ebml: [0, 300, 310, 500, 600],
      fixed: [0, 200, 400, 600],
    })) {
      it(`undoes ${lacing} lacing`, () => {
        const frames = cuts.slice(1).map((to, i) => frame(cuts[i], to));
        const blocks = [block(0, frames, { lacing }), block(75, [frame(600, 610)], { lacing, group: [] })];
        expectDecodes(pcmFile(cluster(0, blocks)), ramp(0, 610));
      });
    }

    it('trims CodecDelay, and DiscardPadding at either end of a block', () => {
      const padding = (ms) => [element(0x75a2, ms * 1e6)];
      const blocks = [
        block(0, [frame(0, 80)]),
        block(10, [frame(80, 160)], { group: padding(-1) }),
        block(20, [frame(160, 200), frame(200, 240)], { lacing: 'fixed', group: padding(6) }),
      ];
      const file = matroskaFile(audioTrack({}, element(0x56aa, 2e6)), cluster(0, blocks));
      expectDecodes(file, [...ramp(16, 80), ...ramp(88, 192)]);
    });

    it('drops no Vorbis samples for the CodecDelay that ffmpeg 8 writes', () => {
      const bytes = fixture('matroska/vorbis.webm');
      const { data } = decoded(bytes);
      // 128 samples, in the place of the Language element.
      bytes.write('56aa84002c49de', bytes.indexOf('22b59c83', 0, 'hex'), 'hex');
      expectDecodes(bytes, data);
    });

    it('counts samples through jitter and a late start', () => {
      expectDecodes(pcmFile(clustersAt([5000, 5023, 5038, 5160], unsized), unsized), ramp(0, 640));
    });

    it('keeps its place across a long jump forward, joins a jump back, and says so', () => {
      const paused = [...ramp(0, 320), ...Array(24000).fill(0), ...ramp(320, 640)];
      expectDecodes(pcmFile(clustersAt([0, 20, 3040, 3060])), paused, /jump forward by 3.000 s at sample 320/);
      expectDecodes(pcmFile(clustersAt([2000, 20])), ramp(0, 320), /jump back by 2.000 s/);
    });

    it('drops a first frame that repeats the configuration', () => {
      const expected = decoded(webmOpus(opusPackets)).data;
      expectDecodes(
        webmOpus([opusHead, ...opusPackets], (index) => 20 * Math.max(0, index - 1)),
        expected,
      );
    });

    it('gives a live block as soon as it has arrived', () => {
      const blocks = new stream.PushDecoder().push(pcmFile(clustersAt([0], unsized), unsized));
      expectClose(
        blocks.flatMap(({ data }) => [...data]),
        ramp(0, 160),
      );
    });

    it('does not read the video beside the audio', () => {
      const video = element(0xae, element(0xd7, 2), element(0x83, 1));
      const clusters = Array.from({ length: 20 }, (_, i) => {
        const picture = block(0, [Buffer.alloc(400_000)], { track: 2, group: i % 2 ? [] : undefined });
        return cluster(10 * i, [picture, block(0, [frame(80 * i, 80 * i + 80)])], checked);
      });
      const file = matroskaFile([video, audioTrack()], clusters);
      let fetched = 0;
      const read = (offset, length) => ((fetched += length), file.subarray(offset, offset + length));
      return audio.AudioIOTensor.open({ size: file.length, read }).then(async (lazy) => {
        expectClose(take(await lazy.readAsync(0)).data, ramp(0, 1600));
        lazy.dispose();
        expect(fetched).to.be.below(file.length / 4);
      });
    });
  });

  describe('tracks', () => {
    const blocks = [1, 2, 3].map((track) => block(0, [frame(100 * track, 100 * track + 8)], { track }));
    const file = matroskaFile(
      [
        audioTrack({ number: 1 }, element(0x88, 0), element(0x22b59c, 'ger')),
        audioTrack({ number: 2, codecId: 'A_AC3' }),
        audioTrack({ number: 3 }, element(0x22b59c, 'fre'), element(0x22b59d, 'fr-CA')),
      ],
      cluster(0, blocks),
    );

    it('plays the default track that it can decode, or the one asked for', () => {
      expectDecodes(file, ramp(300, 308));
      expectDecodes(file, ramp(100, 108), undefined, { track: 0 });
      expectRefusal(file, 'UNSUPPORTED', /AC-3/, { track: 1 });
      expect(audio.info(file).tracks.map(({ language }) => language)).to.deep.equal(['ger', undefined, 'fr-CA']);
    });

    it('reads tags', () => {
      expect(audio.info(fixture('matroska/opus.webm')).tags).to.include({ title: 'Sweep' });
      expect(audio.info(fixture('matroska/opus-surround.mka')).tags).to.include({ artist: 'Nobody' });
    });

    it('names what it cannot decode', () => {
      const refuses = (track, pattern) => expectRefusal(matroskaFile(track, clustersAt([0])), 'UNSUPPORTED', pattern);
      refuses(audioTrack({ codecId: 'A_OPUS' }, contentEncoding(element(0x5033, 1))), /encryption \(DRM\)/);
      refuses(audioTrack({}, contentEncoding(element(0x5034))), /zlib compression/);
      refuses(audioTrack({ codecId: 'A_NEW' }), /A_NEW/);
      refuses(audioTrack({ codecId: 'A_PCM/FLOAT/IEEE' }), /16-bit/);
      refuses(element(0xae, element(0xd7, 1), element(0x83, 1)), /no audio track/);
    });

    it('keeps to the limits', () => {
      expectRefusal(file, 'LIMIT', /limits.depth/, { limits: { depth: 3 } });
      expectRefusal(file, 'LIMIT', /limits.tracks/, { limits: { tracks: 2 } });
      const large = pcmFile(cluster(0, block(0, [frame(0, 9000)])));
      expectRefusal(large, 'LIMIT', /limits.bufferBytes/, { limits: { bufferBytes: 10_000 } });
      const clusters = clustersAt([0, 20, 2 ** 40]);
      clusters[1].fill(0);
      expectRefusal(pcmFile(clusters), 'LIMIT', /limits.gapSeconds/);
    });
  });

  for (const [sizes, wrap] of Object.entries({ known: element, unknown: unsized })) {
    describe(`accidents, with ${sizes} sizes`, () => {
      const file = pcmFile(clustersAt([0, 20, 40], wrap), wrap);

      it('reads files joined with cat, and a tag behind', () => {
        const joined = Buffer.concat([file, file, Buffer.from('TAG'.padEnd(128))]);
        expectDecodes(joined, [...ramp(0, 480), ...ramp(0, 480)]);
      });

      it('warns of a cut inside a block or its header', () => {
        for (const cut of [1, 100, 166]) expectDecodes(file.subarray(0, -cut), ramp(0, 400), /cut off/);
      });

      it('resumes at the next Cluster, in place', () => {
        const second = clusterOffsets(file)[1];
        for (const junk of [0, 0xa3, 0xff]) {
          const damaged = Buffer.from(file).fill(junk, second, second + 40);
          expectDecodes(damaged, fromInt16(values(0, 480).fill(0, 160, 320)), /samples 160 to 320/);
        }
      });

      it('keeps positions when the first Cluster is lost', () => {
        const [first] = clusterOffsets(file);
        const damaged = Buffer.from(file).fill(0, first, first + 40);
        expectDecodes(damaged, fromInt16(values(0, 480).fill(0, 0, 160)), /samples 0 to 160/);
      });
    });
  }

  describe('damage', () => {
    it('warns of a cut between Clusters where the Segment has a size', () => {
      const file = pcmFile(clustersAt([0, 20]));
      expectDecodes(file.subarray(0, clusterOffsets(file)[1]), ramp(0, 160), /cut off/);
    });

    it('names a later chunk of a recording, alone or after another file', () => {
      const recording = fixture('chromium/opus-timeslices.webm');
      const [, second] = clusterOffsets(recording);
      const block = recording.indexOf(Buffer.of(0x81, 0), second + 20) - 2;
      const oneBlock = recording.subarray(block, block + 3 + (recording.readUInt16BE(block) & 0x3fff));
      for (const chunk of [recording.subarray(second), recording.subarray(block), oneBlock, recording.subarray(3001)]) {
        expectRefusal(chunk, 'UNKNOWN_FORMAT', /later chunk of a WebM/);
      }
      const file = pcmFile(clustersAt([0]));
      expectDecodes(Buffer.concat([file, recording.subarray(block)]), ramp(0, 160), /without its header/);
    });

    it('reads on past a stale Segment size', () => {
      const [first, second, third] = clustersAt([0, 20, 40]);
      expectDecodes(Buffer.concat([pcmFile(first), second, element(0xec, 0), third]), ramp(0, 480));
    });

    it('silences a Cluster that fails its checksum, wherever it is', () => {
      for (const index of [0, 1, 2]) {
        const clusters = clustersAt([0, 20, 40], checked);
        clusters[index][100] ^= 1;
        const expected = fromInt16(values(0, 480).fill(0, 160 * index, 160 * index + 160));
        expectDecodes(pcmFile(clusters), expected, /fails its checksum/);
      }
    });

    it('reports a track list that fails its checksum', () => {
      const bytes = fixture('matroska/s16le.mka');
      const { data } = decoded(bytes);
      bytes[bytes.indexOf('und')] ^= 1;
      expectDecodes(bytes, data, /track list fails its checksum/);
    });

    for (const name of ['opus.webm', 'vorbis.webm', 'vorbis.mka', 'flac.mka', 'mp3.mka', 'aac.mka']) {
      it(`leaves the later samples of ${name} exactly in place`, () => {
        const clean = fixture(`matroska/${name}`);
        const { shape, data } = decoded(clean);
        const at = clusterOffsets(clean)[1];
        const tail = Math.floor(data.length / 8);
        for (const from of name.endsWith('.mka') ? [at, at + 200] : [at]) {
          const damaged = Buffer.from(clean).fill(0x55, from, from + 3);
          const result = decoded(damaged);
          expect(result.warnings).to.have.length(1);
          expect(result.shape).to.deep.equal(shape);
          expectClose(result.data.subarray(-tail), data.subarray(-tail), name === 'opus.webm' ? 2e-3 : 1e-6);
        }
      });
    }

    it('keeps later samples in place when blocks of the first Cluster are wiped', () => {
      const clean = fixture('matroska/mp3.mka');
      const { shape, data } = decoded(clean);
      const [first] = clusterOffsets(clean);
      const result = decoded(Buffer.from(clean).fill(0, first + 600, first + 1200));
      expect(result.shape).to.deep.equal(shape);
      expectClose(result.data.subarray(-4000), data.subarray(-4000), 1e-6);
    });

    it('has the standard checksum in browsers too', () => {
      expect(crc32Ieee(Buffer.from('123456789'))).to.equal(0xcbf43926);
    });
  });
});

describe('Matroska AAC that turns from mono to stereo', () => {
  const [first, second] = ['mp4-recorders/mono-44100.aac', 'aac/stereo.aac'].map((name) => fixture(name));
  const frames = [first, second].flatMap(aacPackets);
  const track = audioTrack({ codecId: 'A_AAC', rate: 44100 }, element(0x63a2, Buffer.from([0x12, 0x08])));

  for (const laced of [1, 7]) {
    it(`has two parts, with ${laced} frames in a block`, () => {
      const blocks = [];
      for (let at = 0; at < frames.length; at += laced) {
        const lacing = laced > 1 ? 'xiph' : 'none';
        blocks.push(block(Math.round((at * 1024) / 44.1), frames.slice(at, at + laced), { lacing }));
      }
      expectParts(matroskaFile(track, cluster(0, blocks)), [
        { rate: 44100, channels: 1, data: decoded(first).data },
        { rate: 44100, channels: 2, data: decoded(second).data },
      ]);
    });
  }
});

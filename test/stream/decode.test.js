import { createReadStream } from 'node:fs';
import { expect } from 'chai';
import { audio, stream } from '../../dist/index.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { chunk, fmtChunk, oggPages, riff } from '../support/building.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture, fixturePath } from '../support/fixtures.js';

async function blocksOf(readable) {
  const blocks = [];
  for await (const block of readable) blocks.push(block);
  return blocks;
}
const samplesIn = (blocks) => joinSamples(blocks.map(({ data }) => data));

describe('decodeStream', () => {
  const bytes = fixture('mpeg/vbr.mp3');

  it('takes a Node stream, a web stream or an iterable, and counts positions exactly', async () => {
    const node = createReadStream(fixturePath('mpeg/vbr.mp3'), { highWaterMark: 999 });
    for (const chunks of [node, new Blob([bytes]).stream(), [bytes]]) {
      const blocks = await blocksOf(audio.decodeStream(chunks, { format: 'audio/mpeg' }));
      expectClose(samplesIn(blocks), decoded(bytes).data);
      blocks.reduce((position, { data, ...facts }) => {
        expect(facts).to.deep.equal({
          channels: 2,
          rate: 44100,
          position,
          timestamp: position / 44100,
          discontinuous: false,
        });
        return position + data.length / 2;
      }, 0);
    }
  });

  it('applies mono and rate as decode does', () => {
    const options = { mono: true, rate: 16000 };
    const reference = { ...options, engine: 'reference' };
    expectClose(streamed(bytes, [700], reference).data, decoded(bytes, reference).data);
    // A file decodes only the band that the result needs, which takes knowing where it ends.
    expectClose(streamed(bytes, [700], options).data, decoded(bytes, options).data, 1e-5);
    expectError(() => audio.decodeStream([bytes], { desiredSamples: 5 }), 'INVALID_ARGUMENT', /desiredSamples/);
  });

  it('gives blocks before much has arrived, and copies what it is given', () => {
    const mp3 = fixture('mpeg/no-info-frame.mp3').subarray(100);
    const decoder = new stream.PushDecoder();
    const reused = new Uint8Array(50);
    let at = 0;
    do reused.set(mp3.subarray(at, (at += 50)));
    while (decoder.push(reused).length === 0);
    expect((at * 8) / 64000).to.be.below(0.25);
  });

  it('reads only on demand, and cancels its source', async () => {
    let given = 0;
    let isClosed = false;
    async function* endless() {
      try {
        for (; ; given++) yield fixture('mpeg/no-info-frame.mp3');
      } finally {
        isClosed = true;
      }
    }
    const reader = audio.decodeStream(endless()).getReader();
    await reader.read();
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(given).to.equal(0);
    await reader.cancel();
    await new Promise(setImmediate);
    expect(isClosed).to.equal(true);
  });

  it('ends a stalled stream when aborted', async () => {
    let isCancelled = false;
    const stalled = new ReadableStream({ cancel: () => void (isCancelled = true) });
    await expectRejection(blocksOf(audio.decodeStream(stalled, { signal: AbortSignal.timeout(10) })), 'IO', /aborted/);
    expect(isCancelled).to.equal(true);
  });

  it('passes on failures as AudioErrors', async () => {
    async function* failing() {
      yield bytes.subarray(0, 3000);
      throw new Error('connection reset');
    }
    await expectRejection(blocksOf(audio.decodeStream(failing())), 'IO', /connection reset/);
    await expectRejection(blocksOf(audio.decodeStream([])), 'UNKNOWN_FORMAT', /empty/);
    await expectRejection(blocksOf(audio.decodeStream(['text'])), 'INVALID_ARGUMENT', /chunk/);
    expectError(() => audio.decodeStream(bytes), 'INVALID_ARGUMENT', /chunks/);
  });

  it('buffers a file that cannot stream only up to the limit', () => {
    const formatLast = riff(chunk('data', Buffer.alloc(9000)), fmtChunk());
    expect(streamed(formatLast, [1000]).data).to.have.length(4500);
    expectError(() => streamed(formatLast, [1000], { limits: { bufferBytes: 5000 } }), 'LIMIT', /bufferBytes/);
  });
});

describe('PacketDecoder', () => {
  const pages = oggPages(fixture('ogg/opus-stereo.opus'));
  const [head, , ...packets] = pages.flatMap((page) => {
    const found = [];
    let [start, end] = [27 + page[26], 27 + page[26]];
    for (const size of page.subarray(27, start)) {
      end += size;
      if (size < 255) found.push(page.subarray(start, (start = end)));
    }
    return found;
  });
  const whole = () => decoded(fixture('ogg/opus-stereo.opus')).data;

  it('decodes bare Opus packets', () => {
    const decoder = new stream.PacketDecoder({ codec: 'opus', head });
    expectClose(samplesIn(packets.flatMap((packet) => decoder.decode(packet))).subarray(0, 96000), whole());
  });

  it('conceals a lost Opus packet, marks it, and keeps the timeline', () => {
    const warnings = [];
    const decoder = new stream.PacketDecoder({ codec: 'opus', head, onWarning: (warning) => warnings.push(warning) });
    const blocks = packets.flatMap((packet, i) => decoder.decode(i === 10 ? null : packet));
    const concealed = blocks.filter(({ discontinuous }) => discontinuous);
    expect([warnings.length, concealed[0].position, samplesIn(concealed).length]).to.deep.equal([
      1,
      9600 - 312,
      960 * 2,
    ]);
    expect(Math.max(...samplesIn(concealed))).to.be.above(0.05);
    expectClose(samplesIn(blocks).subarray(80000, 96000), whole().subarray(80000), 1e-3);
  });

  it('decodes bare MPEG frames, with silence for a lost one', () => {
    const bytes = fixture('mpeg/layer1.mp1');
    const decoder = new stream.PacketDecoder({ codec: 'mp3', onWarning() {} });
    const blocks = Array.from({ length: 40 }, (_, i) =>
      decoder.decode(i === 39 ? null : bytes.subarray(i * 96, (i + 1) * 96)),
    ).flat();
    expectClose(samplesIn(blocks), decoded(bytes).data.fill(0, -384));
    expectError(() => decoder.decode(bytes), 'INVALID_ARGUMENT', /one MPEG frame/);
  });
});

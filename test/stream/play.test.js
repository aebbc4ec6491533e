import { expect } from 'chai';
import fc from 'fast-check';
import { audio, stream } from '../../dist/index.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { cat, chunk, fmtChunk, int16Bytes, riff, u32le } from '../support/building.js';
import { decoded, joinSamples } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import {
  collect as blocksOf,
  floatWav,
  generate,
  samplesOf as samplesIn,
  settle,
  tone,
  virtualClock,
} from './blocks.js';

/** Reads a block, lets `change` act, and gives the blocks that follow. */
async function after(player, change) {
  const reader = player.getReader();
  await reader.read();
  change(player);
  reader.releaseLock();
  return blocksOf(player);
}

describe('stream.play', () => {
  const smpl = chunk('smpl', cat(...[0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, 1, 2, 0, 0].map(u32le)));
  const looped = riff(fmtChunk(), chunk('data', int16Bytes([10, 11, 12, 13])), smpl);
  const integers = (blocks) => Array.from(samplesIn(blocks), (value) => value * 32768);

  it("repeats the file's loop, with positions that rise or restart", async () => {
    const rising = await blocksOf(stream.play(looped, { loops: 2 }));
    expect(integers(rising)).to.deep.equal([10, 11, 12, 11, 12, 11, 12, 13]);
    expect(rising.map(({ position, discontinuous }) => [position, discontinuous])).to.deep.equal([
      [0, false],
      [3, false],
      [5, false],
    ]);
    const restarting = await blocksOf(stream.play(looped, { loops: 2, positions: 'restart' }));
    expect(restarting.map(({ position, discontinuous }) => [position, discontinuous])).to.deep.equal([
      [0, false],
      [1, true],
      [1, true],
    ]);
  });

  it("loops a caller's span for ever", async () => {
    const blocks = [];
    for await (const block of stream.play(looped, { loops: Infinity, loop: { start: 3 } }))
      if (blocks.push(block) === 50) break;
    expect(integers(blocks)).to.deep.equal([10, 11, 12, ...Array(50).fill(13)]);
    await expectRejection(blocksOf(stream.play(looped, { loops: 1, loop: { start: 9 } })), 'INVALID_ARGUMENT', /loop/);
  });

  it('marks lost audio on every pass', async () => {
    const damaged = fixture('flac/mono.flac').fill(0, 9000, 9010);
    const blocks = await blocksOf(stream.play(damaged, { loops: 1, onWarning() {} }));
    expect(blocks.filter(({ discontinuous }) => discontinuous)).to.have.length(2);
  });

  it('can be cancelled while its source stalls', async () => {
    const reader = stream.play({ size: 1000, read: () => new Promise(() => {}) }).getReader();
    const reading = reader.read();
    await new Promise(setImmediate);
    await reader.cancel();
    expect((await reading).done).to.equal(true);
  });

  it('plays all tracks, whatever their formats', async () => {
    const names = ['ogg/vorbis-mono.ogg', 'ogg/opus-stereo.opus'];
    const blocks = await blocksOf(stream.play(cat(...names.map(fixture)), { track: 'all' }));
    expectClose(samplesIn(blocks), joinSamples(names.map((name) => decoded(fixture(name)).data)));
    expect(blocks.find(({ rate }) => rate === 48000)).to.include({ position: 32000, timestamp: 2, channels: 2 });
  });

  for (const positions of ['rising', 'restart']) {
    it(`keeps a loop's exact length and wave at another rate, with positions: '${positions}'`, async () => {
      const options = { loops: 999, rate: 16000, positions };
      const blocks = await blocksOf(stream.play(floatWav(tone(100, 44100, 441), 44100), options));
      const samples = samplesIn(blocks);
      expect(samples.length).to.equal(Math.floor((100_000 * 16000) / 44100));
      expectClose(samples.subarray(50, -50), tone(samples.length, 16000, 441).subarray(50, -50), 1e-4);
      expect(blocks.filter(({ position }) => position === 0)).to.have.length(positions === 'rising' ? 1 : 1000);
    });
  }

  it('plays a range as decode gives it, and loops within it', async () => {
    const bytes = fixture('flac/mono.flac');
    for (const options of [{ start: 1234, stop: 9000 }, { offset: 0.1, duration: 0.25, rate: 11025 }, { start: 1e9 }]) {
      expectClose(samplesIn(await blocksOf(stream.play(bytes, options))), decoded(bytes, options).data);
    }
    const blocks = await blocksOf(stream.play(looped, { start: 2, loops: 1, positions: 'restart' }));
    expect([integers(blocks), blocks.map(({ position }) => position)]).to.deep.equal([
      [12, 12, 13],
      [2, 2],
    ]);
  });

  it('gives exactly the samples of the place that it seeks to, at any rate', async () => {
    const noise = floatWav(
      generate(20000, 1, (i) => Math.sin(i * i)),
      44100,
    );
    const cases = [
      [noise, undefined],
      [noise, 16000],
      [noise, 48000],
      [fixture('mpeg/vbr.mp3'), undefined],
    ];
    const property = fc.asyncProperty(fc.constantFrom(...cases), fc.nat(25000), async ([bytes, rate], frame) => {
      const { data, shape } = decoded(bytes, { rate });
      const player = stream.play(bytes, { rate, positions: 'restart', blockFrames: 1000 });
      const blocks = await after(player, () => player.seek(rate ? frame / rate : { sample: frame }));
      expectClose(samplesIn(blocks), data.subarray(frame * shape[1]));
      if (frame < shape[0]) expect(blocks[0]).to.include({ position: frame, discontinuous: true });
      expect(blocks.every((block) => block.data.length <= 1000 * shape[1])).to.equal(true);
      expect(player.seek(0)).to.equal(false);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('applies a seek to a read that is under way, and lets rising positions carry on', async () => {
    const player = stream.play(looped, { blockFrames: 1 });
    const reader = player.getReader();
    await reader.read();
    const reading = reader.read();
    player.seek({ sample: 3 });
    const { value } = await reading;
    expect([integers([value]), value.position, value.discontinuous]).to.deep.equal([[13], 1, true]);
    expectError(() => player.seek(-1), 'INVALID_ARGUMENT', /seconds/);
    await reader.cancel();
  });

  it('is heard from the new place at once when its device is flushed', async () => {
    const clock = virtualClock();
    let held = [];
    const device = { write: (bytes) => held.push(...new Int16Array(bytes.buffer)), reset: () => (held = []) };
    const [player, sink] = [
      stream.play(
        floatWav(
          generate(9000, 1, (i) => i / 32768),
          8000,
        ),
      ),
      stream.deviceSink(device, { clock }),
    ];
    const playing = player.pipeTo(sink);
    while (held.length === 0) await settle();
    player.seek(1);
    await sink.flush();
    await playing;
    expectClose(
      held,
      generate(1000, 1, (i) => 8000 + i),
    );
  });

  it('changes its loop count and its track while it runs', async () => {
    const endless = stream.play(looped, { loops: Infinity });
    expect(integers(await after(endless, () => (endless.loops = 1)))).to.deep.equal([11, 12, 13]);
    const once = stream.play(looped, { blockFrames: 1 });
    expect(integers(await after(once, () => (once.loops = 1)))).to.deep.equal([11, 12, 11, 12, 13]);

    const names = ['ogg/vorbis-mono.ogg', 'ogg/opus-stereo.opus'];
    const player = stream.play(cat(...names.map(fixture)), { track: 0 });
    const blocks = await after(player, () => (player.track = 1));
    expectClose(samplesIn(blocks), decoded(fixture(names[1])).data);
    expect(blocks[0]).to.include({ position: 4096, discontinuous: true });
    expect(await player.info()).to.include({ rate: 48000, duration: 1 });
    expectError(() => (player.track = -1), 'INVALID_ARGUMENT', /track/);
  });

  it('tells its duration and tags before it plays', async () => {
    const list = chunk('LIST', cat(Buffer.from('INFO'), chunk('INAM', Buffer.from('Rain\0\0'))));
    const player = stream.play(riff(fmtChunk(), list, chunk('data', Buffer.alloc(4000))));
    expect(await player.info()).to.deep.include({ duration: 0.25, tags: { title: 'Rain' } });
    await player.cancel();
  });

  it('lets go of a source that info() finds it cannot play', async () => {
    const player = stream.play(Buffer.from('This is not audio at all'));
    await expectRejection(player.info(), 'UNKNOWN_FORMAT', /./);
    expect(player.seek(0)).to.equal(false);
    await expectRejection(blocksOf(player), 'UNKNOWN_FORMAT', /./);
  });

  it('joins parts of different rates as decodeStream does', async () => {
    const bytes = cat(floatWav(tone(5000, 44100, 441), 44100), floatWav(tone(5000, 48000, 441), 48000));
    const live = samplesIn(await blocksOf(audio.decodeStream([bytes], { rate: 16000 })));
    expectClose(decoded(bytes, { rate: 16000 }).data, live);
    for (const track of [undefined, 'all']) {
      expectClose(samplesIn(await blocksOf(stream.play(bytes, { rate: 16000, track }))), live);
    }
  });
});

import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { deviceSink, pcmDevice } from '#internal/api/stream.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { block, blocksOf, collect, counter, reasonOf, settle, virtualClock } from './blocks.js';

const play = (blocks, sink) => ReadableStream.from(blocks).pipeTo(sink);
const seconds = (count) => blocksOf(new Float32Array(count * 1000));

/** A device that notes each call as [name, time, argument]. */
function loggingDevice(clock) {
  const calls = [];
  const note = (name) => [name, (argument) => void calls.push([name, clock.now(), argument])];
  return { calls, ...Object.fromEntries(['open', 'write', 'reset', 'close'].map(note)) };
}

describe('stream.deviceSink', () => {
  it('stays a buffer ahead of the clock, and closes when the last frame has played', async () => {
    const clock = virtualClock();
    const device = loggingDevice(clock);
    await play(seconds(1), deviceSink(device, { clock, bufferDuration: 0.3, segmentDuration: 0.1 }));
    expect(device.calls[0]).to.deep.equal(['open', 0, { rate: 1000, channels: 1, bitDepth: 16, float: false }]);
    expectClose(
      device.calls.slice(1).map(([, time]) => time),
      [0, 0, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 1],
      1e-9,
    );
    expect(device.calls.at(-1)[0]).to.equal('close');
  });

  for (const speed of [0.998, 1.002]) {
    it(`follows a device whose clock runs at ${speed}`, async () => {
      const clock = virtualClock();
      let written = 0;
      const delay = () => Math.max(0, written - clock.now() * 1000 * speed);
      const write = (bytes) => {
        if (written > 200) expect(delay()).to.be.within(80, 120);
        written += bytes.length / 2;
      };
      await play(seconds(200), deviceSink({ write, delay }, { clock, segmentDuration: 0.1 }));
      expect(clock.now()).to.be.closeTo(200 / speed, 0.01);
    });
  }

  it('counts an underrun and does not rush to catch up', async () => {
    const clock = virtualClock();
    async function* late() {
      const [first, second] = seconds(2);
      yield first;
      await clock.sleep(5);
      yield second;
    }
    const sink = deviceSink(loggingDevice(clock), { clock });
    await play(late(), sink);
    expect(sink.counts).to.include({ underruns: 1, frames: 2000 });
    expect(clock.now()).to.be.at.least(6);
  });

  it('drains and reopens the device for a new rate', async () => {
    const clock = virtualClock();
    const device = loggingDevice(clock);
    await play([block([0, 0]), block([0], { rate: 500, timestamp: 0.002 })], deviceSink(device, { clock }));
    expect(device.calls.map(([name, time]) => `${name} ${time}`).join()).to.equal(
      'open 0,write 0,close 0.002,open 0.002,write 0.002,close 0.004',
    );
  });

  it('resets and closes at once when aborted, even if a write is stuck', async () => {
    const device = { ...loggingDevice(virtualClock()), write: () => new Promise(() => undefined) };
    const controller = new AbortController();
    const { stream, usage } = counter();
    const playing = stream.pipeTo(deviceSink(device, { signal: controller.signal }));
    await settle();
    controller.abort('stop');
    expect([await reasonOf(playing), usage.reason]).to.deep.equal(['stop', 'stop']);
    expect(device.calls.map(([name]) => name)).to.deep.equal(['open', 'reset', 'close']);
  });

  it('rejects bad devices', () => {
    expectError(() => deviceSink({}), 'INVALID_ARGUMENT', /write/);
    expectError(() => deviceSink(new PassThrough()), 'INVALID_ARGUMENT', /pcmDevice/);
    expectError(() => deviceSink(new WritableStream()), 'INVALID_ARGUMENT', /pcmDevice/);
    expectError(() => pcmDevice(null), 'INVALID_ARGUMENT', /Writable/);
  });

  describe('pcmDevice', () => {
    it('writes raw PCM, with gaps as silence, to both kinds of stream in real time', async () => {
      const [node, web] = [new PassThrough(), new TransformStream()];
      for (const [writable, readable] of [
        [node, node],
        [web.writable, web.readable],
      ]) {
        const start = performance.now();
        const sink = deviceSink(pcmDevice(writable));
        const [chunks] = await Promise.all([
          collect(readable),
          play([block([0.5]), block([-1], { timestamp: 0.05 })], sink),
        ]);
        expect(Buffer.concat(chunks).toString('hex')).to.equal(`0040${'0000'.repeat(49)}0080`);
        expect(performance.now() - start).to.be.at.least(48);
      }
    });

    it('fails, and cancels the source, when the player quits', async () => {
      const player = spawn(process.execPath, ['-e', 'process.stdin.once("data", () => process.exit())']);
      const closed = once(player, 'close');
      const { stream, usage } = counter();
      await expectRejection(stream.pipeTo(deviceSink(pcmDevice(player.stdin))), 'IO', /write failed/);
      expect(usage.cancelled).to.equal(true);
      await closed;
    });

    it('fails when the target is destroyed in the middle of a write, or before', async () => {
      const target = new PassThrough({ highWaterMark: 1 });
      const { stream, usage } = counter();
      const playing = stream.pipeTo(deviceSink(pcmDevice(target)));
      await settle();
      target.destroy();
      await expectRejection(playing, 'IO', /write failed/);
      expect(usage.cancelled).to.equal(true);
      await expectRejection(play([], deviceSink(pcmDevice(target))), 'IO', /was closed/);
    });

    it('refuses a change of rate, and ends the target', async () => {
      const target = new PassThrough();
      const input = [block([0]), block([0], { rate: 500, timestamp: 0.001 })];
      await expectRejection(play(input, deviceSink(pcmDevice(target))), 'UNSUPPORTED', /raw PCM/);
      await settle();
      expect(target.writableEnded).to.equal(true);
    });

    it('ends the target even if there was no audio, unless it is told not to', async () => {
      for (const end of [true, false]) {
        const target = new PassThrough();
        await play([], deviceSink(pcmDevice(target, { end })));
        expect(target.writableEnded).to.equal(end);
      }
    });
  });
});

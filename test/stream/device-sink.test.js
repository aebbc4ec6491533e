import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { deviceSink, pcmDevice } from '#internal/api/stream.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { block, blocksOf, collect, counter, generate, settle, virtualClock } from './blocks.js';

const play = (blocks, sink) => ReadableStream.from(blocks).pipeTo(sink);
const seconds = (count) => blocksOf(new Float32Array(count * 1000));

/** A device that notes each call as [name, time, argument]. */
function loggingDevice(clock, more = []) {
  const calls = [];
  const note = (name) => [name, (argument) => void calls.push([name, clock.now(), argument])];
  return { calls, ...Object.fromEntries(['open', 'write', 'reset', 'close', ...more].map(note)) };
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
    const error = await expectRejection(playing, 'IO', /aborted/);
    expect([error.cause, usage.reason]).to.deep.equal(['stop', error]);
    expect(device.calls.map(([name]) => name)).to.deep.equal(['open', 'reset', 'close']);
  });

  const ramp = (frames) =>
    blocksOf(
      generate(frames, 1, (i) => i / 32768),
      { size: 300 },
    );
  const writtenTo = ({ calls }) =>
    calls.flatMap(([name, , bytes]) => (name === 'write' ? [...new Int16Array(bytes.buffer)] : []));

  for (const canPause of [true, false]) {
    it(`loses nothing in a pause, on a device that ${canPause ? 'can' : 'cannot'} pause`, async () => {
      const clock = virtualClock();
      const device = loggingDevice(clock, canPause ? ['pause', 'resume'] : []);
      const sink = deviceSink(device, { clock });
      const playing = play(ramp(1000), sink);
      await clock.sleep(0.31);
      await sink.pause();
      const before = device.calls.length;
      await clock.sleep(5);
      expect([sink.paused, device.calls.length]).to.deep.equal([true, before]);
      await sink.resume();
      await playing;
      expect(writtenTo(device)).to.deep.equal([...Array(1000).keys()]);
      expect(sink.counts).to.include({ underruns: 0, splices: 0 });
      // A device that cannot pause has played out the 0.19 s that it held.
      expect(clock.now()).to.be.closeTo(canPause ? 6 : 5.81, 1e-6);
      expect(device.calls.filter(([name]) => /pause|resume/.test(name))).to.have.length(canPause ? 2 : 0);
    });
  }

  it('does not close while it is paused with audio left, and can still be aborted', async () => {
    const clock = virtualClock();
    const device = loggingDevice(clock, ['pause']);
    const controller = new AbortController();
    const sink = deviceSink(device, { clock, signal: controller.signal });
    const playing = play(ramp(10), sink);
    await clock.sleep(0.005);
    await sink.pause();
    await clock.sleep(9);
    controller.abort();
    await expectRejection(playing, 'IO', /aborted/);
    expect(device.calls.map(([name]) => name)).to.deep.equal(['open', 'write', 'pause', 'reset', 'close']);
  });

  it('discards at a flush what it and the device hold, and plays the next block at once', async () => {
    const clock = virtualClock();
    const device = loggingDevice(clock);
    const sink = deviceSink(device, { clock });
    const writer = sink.getWriter();
    const writes = ramp(900).map((each) => writer.write(each));
    await clock.sleep(0.01);
    await sink.flush();
    await Promise.all([...writes, writer.write(block([-1], { timestamp: 60 })), writer.close()]);
    expect(writtenTo(device)).to.deep.equal([...Array(200).keys(), -32768]);
    expect(
      device.calls
        .slice(-3)
        .map(([name, time]) => `${name} ${time}`)
        .join(),
    ).to.equal('reset 0.01,write 0.01,close 0.011');
    expect(sink.counts).to.include({ underruns: 0, splices: 0 });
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

import { PassThrough } from 'node:stream';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import fc from 'fast-check';
import { WindowCutter, windows } from '#internal/api/stream.js';
import { expectError, expectRejection, take } from '../support/assertions.js';
import { block, blocksOf, collect, counter, generate, manual, reasonOf, settle } from './blocks.js';

const plain = ({ audio, ...rest }) => ({ ...rest, values: [...take(audio).data] });
const ramp = (frames, options) =>
  blocksOf(
    generate(frames, 1, (i) => i),
    options,
  );

describe('stream.windows', () => {
  it('cuts the same windows however the input is split', () => {
    const small = fc.integer({ min: 1, max: 12 });
    const shape = fc.record({ frameLength: small, frameStep: small, padEnd: fc.boolean() });
    const property = fc.property(shape, fc.nat(60), fc.array(small, { minLength: 1 }), (options, frames, size) => {
      const data = generate(frames, 2, (i, channel) => 1 + 2 * i + channel);
      const expected = [];
      for (let start = 0; start + (options.padEnd ? 1 : options.frameLength) <= frames; start += options.frameStep) {
        const values = generate(options.frameLength, 2, (i, channel) => data[2 * (start + i) + channel] ?? 0);
        expected.push(block(values, { channels: 2, position: start, timestamp: start / 1000 }));
      }
      const cutter = new WindowCutter(options);
      const cut = blocksOf(data, { channels: 2, size }).flatMap((input) => [...cutter.push(input)]);
      expect([...cut, ...cutter.flush()]).to.deep.equal(expected);
    });
    fc.assert(property, { seed: 1 });
  });

  it('marks each window that holds concealed audio, and spans no jump', async () => {
    const input = [...ramp(8, { size: 1 }), block([20, 21, 22], { position: 8, timestamp: 1 })];
    input[3].discontinuous = true;
    const output = (await collect(windows(input, { frameLength: 3, frameStep: 1 }))).map(plain);
    expect(output.map(({ discontinuous }) => +discontinuous)).to.deep.equal([0, 1, 1, 1, 0, 0, 1]);
    expect(output.at(-1)).to.deep.include({ values: [20, 21, 22], timestamp: 1, position: 8, rate: 1000 });
  });

  it('holds the source back when the queue is full, and cancels it when the loop is left', async () => {
    const { stream, usage } = counter();
    const sink = windows(stream, { frameLength: 10, maxQueue: 3 });
    await settle();
    expect([sink.queued, usage.reads, sink.dropped]).to.deep.equal([3, 4, 0]);
    for await (const window of sink) if (plain(window).position === 100) break;
    expect([usage.cancelled, sink.ended]).to.deep.equal([true, true]);
  });

  it('or drops the oldest, counts them and marks the next', async () => {
    const sink = windows(ramp(10), { frameLength: 1, maxQueue: 2, overflow: 'drop' });
    await settle();
    const output = (await collect(sink)).map(plain);
    expect(output.map(({ values, discontinuous }) => [values[0], discontinuous])).to.deep.equal([
      [8, true],
      [9, false],
    ]);
    expect(sink.dropped).to.equal(8);
  });

  it('lets timers run while it drops from a source that never waits', async () => {
    const sink = windows(counter().stream, { frameLength: 10, maxQueue: 1, overflow: 'drop' });
    await new Promise((resolve) => setTimeout(resolve, 1));
    sink.cancel();
    expect(sink.dropped).to.be.above(0);
  });

  it('times out without losing a window, peeks, and tells the end', async () => {
    const { stream, input } = manual();
    const sink = windows(stream, { frameLength: 2 });
    expect([await sink.pull({ timeout: 0.005 }), sink.ended]).to.deep.equal([undefined, false]);
    input.enqueue(block([1, 2]));
    input.close();
    expect(plain(await sink.peek()).values).to.deep.equal([1, 2]);
    const [first, second] = await Promise.all([sink.pull(), sink.pull()]);
    expect([plain(first).values, second, sink.ended]).to.deep.equal([[1, 2], undefined, true]);
  });

  it("gives the windows it has before the source's error", async () => {
    const { stream, input } = manual();
    const sink = windows(stream, { frameLength: 1 });
    input.enqueue(block([1]));
    await settle();
    input.error('lost');
    await settle();
    expect(plain(await sink.pull()).values).to.deep.equal([1]);
    expect(await reasonOf(sink.pull())).to.equal('lost');
  });

  it('is a dataset', async () => {
    const dataset = windows(ramp(8), { frameLength: 4, frameStep: 2 }).dataset();
    expect(dataset).to.be.instanceOf(tf.data.Dataset);
    const batches = (await dataset.batch(2).toArray()).map(take);
    expect(batches.map(({ shape }) => shape)).to.deep.equal([
      [2, 4, 1],
      [1, 4, 1],
    ]);
    expect([...batches[0].data]).to.deep.equal([0, 1, 2, 3, 2, 3, 4, 5]);
  });

  it('leaves no tensor or unhandled rejection in a prefetch buffer', async () => {
    const before = tf.memory().numTensors;
    const endless = windows(counter().stream, { frameLength: 2 });
    await endless
      .dataset()
      .prefetch(4)
      .take(2)
      .forEachAsync(() => {});
    endless.cancel();

    const unhandled = [];
    const note = (reason) => unhandled.push(reason);
    process.on('unhandledRejection', note);
    const { stream, input } = manual();
    const pass = reasonOf(
      windows(stream, { frameLength: 2 })
        .dataset()
        .prefetch(8)
        .forEachAsync(() => {}),
    );
    input.enqueue(block([1, 2]));
    await settle();
    input.error('lost');
    expect(await pass).to.equal('lost');
    await settle();
    process.off('unhandledRejection', note);
    expect(unhandled).to.deep.equal([]);
    expect(tf.memory().numTensors).to.equal(before);
  });

  it('keeps a window that comes after a pass has stopped for the next pass', async () => {
    const { stream, input } = manual();
    const dataset = windows(stream, { frameLength: 1 }).dataset();
    input.enqueue(block([1]));
    expect((await dataset.prefetch(4).take(1).toArray()).map(take)).to.have.length(1);
    input.enqueue(block([2, 3], { position: 1, timestamp: 0.001 }));
    input.close();
    expect((await collect(dataset)).map((window) => take(window).data[0])).to.deep.equal([2, 3]);
  });

  it('destroys a Node stream that has stalled when it is cancelled', async () => {
    const source = new PassThrough({ objectMode: true });
    const sink = windows(source, { frameLength: 2 });
    await settle();
    sink.cancel();
    expect(source.destroyed).to.equal(true);
  });

  it('refuses a change of rate, and bad arguments', async () => {
    const sink = windows([block([1]), block([1], { rate: 500 })], { frameLength: 2 });
    await expectRejection(sink.pull(), 'UNSUPPORTED', /stream.convert\({ rate: 1000, channels: 1 }\)/);
    for (const args of [
      [[]],
      [[], { frameLength: 0 }],
      [5, { frameLength: 1 }],
      [[], { frameLength: 1, overflow: 'x' }],
    ]) {
      expectError(() => windows(...args), 'INVALID_ARGUMENT');
    }
  });
});

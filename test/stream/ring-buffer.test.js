import { expect } from 'chai';
import fc from 'fast-check';
import { Worker } from 'node:worker_threads';
import { RingBuffer } from '#internal/api/stream.js';
import { expectError } from '../support/assertions.js';

/** Hands each read of a worker's numbered frames to `check`. */
async function readFromWorker(ring, options, check) {
  const worker = new Worker(new URL('ring-writer.js', import.meta.url), {
    workerData: { buffer: ring.buffer, ...options },
    execArgv: [],
  });
  const out = new Float32Array(2 * ring.capacity);
  try {
    for (let turn = 1; ring.waitForFrames(1, 30); turn++) {
      check(out, ring.read(out.subarray(0, 2 * (1 + ((turn * 104729) % ring.capacity)))));
    }
  } finally {
    await worker.terminate();
  }
}

describe('stream.RingBuffer', () => {
  it('behaves as a bounded queue of frames, and counts what it turns away', () => {
    const steps = fc.array(fc.tuple(fc.constantFrom('write', 'write', 'read', 'read', 'flush'), fc.nat(9)), {
      size: 'medium',
    });
    const property = fc.property(fc.integer({ min: 1, max: 7 }), steps, (capacity, actions) => {
      const writer = RingBuffer.create(capacity, 3);
      const reader = new RingBuffer(writer.buffer);
      const queue = [];
      let [next, overruns, underruns] = [1, 0, 0];
      for (const [action, frames] of actions) {
        const data = Float32Array.from({ length: 3 * frames }, () => next++);
        if (action === 'write') {
          const fits = Math.min(frames, capacity - queue.length / 3);
          expect(writer.write(data)).to.equal(fits);
          queue.push(...data.subarray(0, 3 * fits));
          overruns += frames - fits;
        } else if (action === 'read') {
          const taken = queue.splice(0, 3 * frames);
          expect(reader.read(data)).to.equal(taken.length / 3);
          expect([...data]).to.deep.equal([...data].map((_, i) => taken[i] ?? 0));
          underruns += frames - taken.length / 3;
        } else expect((frames % 2 ? writer : reader).flush()).to.equal(queue.splice(0).length / 3);
        expect([writer.fill, reader.overruns, writer.underruns]).to.deep.equal([queue.length / 3, overruns, underruns]);
      }
    });
    fc.assert(property, { seed: 1 });
  });

  it('carries 10^8 numbered frames between two threads, none lost or reordered', async () => {
    const ring = RingBuffer.create(100_003, 2);
    let next = 0;
    await readFromWorker(ring, { frames: 1e8 }, (out, count) => {
      const first = next;
      for (let i = 0; i < count; i++) {
        if (out[2 * i] * 65536 + out[2 * i + 1] !== first + i) expect.fail(`frame ${first + i} is wrong`);
      }
      next += count;
    });
    expect([next, ring.overruns, ring.closed]).to.deep.equal([1e8, 0, true]);
  });

  it('never gives torn or stale frames while the writer flushes', async () => {
    let last = -1;
    await readFromWorker(RingBuffer.create(4099, 2), { frames: 1e7, flushes: true }, (out, count) => {
      for (let i = 0; i < count; i++) {
        const number = out[2 * i] * 65536 + out[2 * i + 1];
        if (i === 0 ? number <= last : number !== last + 1) expect.fail(`${number} came after ${last}`);
        last = number;
      }
    });
    expect(last).to.equal(1e7 - 1);
  });

  it('times out, and can be drained after it closes', () => {
    const ring = RingBuffer.create(2);
    expect(ring.waitForFrames(1, 0.01)).to.equal(false);
    ring.write(Float32Array.of(7));
    ring.close();
    expect([ring.write(Float32Array.of(8)), ring.waitForSpace(1), ring.waitForFrames(2)]).to.deep.equal([
      0,
      false,
      false,
    ]);
    expect([ring.read(new Float32Array(2)), ring.underruns]).to.deep.equal([1, 0]);
  });

  it('rejects bad arguments', () => {
    expectError(() => RingBuffer.create(0), 'INVALID_ARGUMENT', /capacity/);
    expectError(() => new RingBuffer(new SharedArrayBuffer(1024)), 'INVALID_ARGUMENT', /RingBuffer.create/);
    expectError(() => RingBuffer.create(4, 2).write(new Float32Array(3)), 'INVALID_ARGUMENT', /multiple of 2/);
    expectError(() => RingBuffer.create(4).waitForFrames(5), 'INVALID_ARGUMENT', /frames/);
  });
});

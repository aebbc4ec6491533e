// A worker that writes numbered stereo frames to a ring. A float holds 24 bits, so each number is split over a frame.
import { workerData } from 'node:worker_threads';
import { RingBuffer } from '#internal/stream/ring-buffer.js';

const { buffer, frames, flushes } = workerData;
const ring = new RingBuffer(buffer);
const chunk = new Float32Array(2 * ring.capacity);
for (let next = 0, turn = 1; next < frames; turn++) {
  const count = Math.min(frames - next, 1 + ((turn * 7919) % (ring.capacity >> 1)));
  for (let i = 0; i < count; i++, next++) {
    chunk[2 * i] = next >>> 16;
    chunk[2 * i + 1] = next & 0xffff;
  }
  if (flushes && ring.space < count) ring.flush();
  if (!ring.waitForSpace(count)) break;
  ring.write(chunk.subarray(0, 2 * count));
}
ring.close();

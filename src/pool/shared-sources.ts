import { asBytes } from '../source/memory.js';
import type { AudioSource } from '../source/open.js';
import type { TaskSource } from './job.js';
import { borrowed, isShared, locationOf } from './sources.js';
import { timeSlicer } from './time-slices.js';

/** Bytes are copied this many at a time, so that the event loop keeps turning. */
const COPY_BYTES = 2 ** 20;

/** Bytes in a form that many tasks can take to the workers without a copy each. A few simply travel with their task. */
export async function shareBytes(bytes: Uint8Array): Promise<Uint8Array> {
  if (bytes.length <= COPY_BYTES || isShared(bytes)) return bytes;
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  const pause = timeSlicer();
  for (let at = 0; at < bytes.length; at += COPY_BYTES) {
    shared.set(bytes.subarray(at, at + COPY_BYTES), at);
    await pause();
  }
  return shared;
}

/** Gives each source that many tasks of one queue read a key, so that a thread opens it once. */
export class SharedSources {
  private readonly objects = new WeakMap<object, TaskSource>();
  private count = 0;

  constructor(private readonly hasWorkers: boolean) {}

  async of(source: AudioSource): Promise<TaskSource> {
    const location = locationOf(source);
    if (location !== undefined) return { source, key: `at ${location}` };
    // What is no source at all fails in its task.
    if (typeof source !== 'object' || source === null) return { source };
    let known = this.objects.get(source);
    if (!known) {
      const bytes = this.hasWorkers ? asBytes(source) : undefined;
      known = { source: bytes ? await shareBytes(bytes) : borrowed(source), key: `object ${this.count++}` };
      this.objects.set(source, known);
    }
    return known;
  }
}

import { closeSync, constants, openSync } from 'node:fs';

/** Few enough that several worker threads, each with its own pool, fit under `ulimit -n 256`. */
const MAX_DESCRIPTORS = 32;

/** An open file, with the bytes last read from it. They go when it does, which bounds them in total. */
export interface Descriptor {
  readonly fd: number;
  /** Asynchronous reads under way. Closing under one would let it read whichever file takes the number next. */
  readers: number;
  window: Uint8Array;
  windowStart: number;
}

/** By the key of the source that owns each, least recently used first. */
const pool = new Map<object, Descriptor>();
/** Released while a read was under way. */
const closing = new Set<Descriptor>();

function close(descriptor: Descriptor): void {
  try {
    closeSync(descriptor.fd);
  } catch {
    // Nothing was written, so nothing is lost, and the descriptor is gone either way.
  }
}

function shrinkPool(size: number): void {
  for (const [key, { readers }] of pool) {
    if (pool.size <= size) return;
    if (readers === 0) release(key);
  }
}

function open(path: string): number {
  // Without O_NONBLOCK, a pipe that has taken the file's place would hang the process.
  const flags = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);
  shrinkPool(MAX_DESCRIPTORS - 1);
  try {
    return openSync(path, flags);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'EMFILE' && code !== 'ENFILE') throw error;
    shrinkPool(0);
    return openSync(path, flags);
  }
}

/** The descriptor of `key`, if it is still open. */
export function peek(key: object): Descriptor | undefined {
  return pool.get(key);
}

/** The descriptor of `key`, opened if need be. It stays open until the next call, or while it has `readers`. */
export function acquire(key: object, path: string): Descriptor {
  const descriptor = pool.get(key) ?? { fd: open(path), readers: 0, window: new Uint8Array(0), windowStart: 0 };
  pool.delete(key);
  pool.set(key, descriptor);
  return descriptor;
}

/** Keeps `descriptor` open during `work`. */
export async function hold<T>(descriptor: Descriptor, work: () => Promise<T>): Promise<T> {
  descriptor.readers++;
  try {
    return await work();
  } finally {
    if (--descriptor.readers === 0 && closing.delete(descriptor)) close(descriptor);
  }
}

/** Closes the descriptor of `key`, as soon as nothing reads from it. */
export function release(key: object): void {
  const descriptor = pool.get(key);
  if (!descriptor) return;
  pool.delete(key);
  if (descriptor.readers > 0) closing.add(descriptor);
  else close(descriptor);
}

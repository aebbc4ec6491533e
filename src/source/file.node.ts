import { fstatSync, read, readSync, type Stats, statSync } from 'node:fs';
import { isAbsolute, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { AudioError, messageOf } from '../common/errors.js';
import { allocate } from './allocate.js';
import type { OpenSource } from './byte-source.js';
import { LOCAL_SCAN_BUDGET } from './cached.js';
import { acquire, type Descriptor, hold, peek, release } from './descriptors.node.js';
import { Gate } from './gate.js';
import { Lifetime } from './lifetime.js';
import { fetchEnd, ReadAhead, type ReadStreak } from './read-ahead.js';
import { contentAsName, isFileContent } from './content-as-name.js';

/** The most that a descriptor's window holds. Longer reads bypass it. */
const WINDOW_BYTES = 256 * 1024;
/** One system call takes a 32-bit length. */
const LARGEST_READ = 2 ** 30;
/** How many of a file's last bytes are kept, to tell appending from rewriting. */
const TAIL_BYTES = 64;

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file, as part of the path is not a folder',
  EACCES: 'permission to read it was denied',
  EMFILE: 'the process has too many open files. Close some, or raise ulimit -n',
};

const readAsync = promisify(read);
/** Each read under way holds a descriptor, and Node has only four threads to run them. */
const asyncReads = new Gate(8);
const dropped = new FinalizationRegistry(release);

/** A regular file. It borrows a descriptor from the pool, and checks after each system read that it has not changed. */
class FileSource implements OpenSource {
  readonly scanBudget = LOCAL_SCAN_BUDGET;
  readonly size: number;
  private readonly lifetime: Lifetime;
  /** Stands for this source in the pool, which must not keep the source itself alive. */
  private readonly key = {};
  private readonly readAhead = new ReadAhead();
  private readonly path: string;
  private readonly identity: Pick<Stats, 'dev' | 'ino' | 'size' | 'mtimeMs'>;
  private readonly tail: Uint8Array;

  constructor(
    readonly name: string,
    signal: AbortSignal | undefined,
  ) {
    this.lifetime = new Lifetime(name, signal);
    try {
      // On POSIX, resolve() would take `link/..` for `.`, which the system does not.
      this.path = sep === '\\' ? resolve(name) : isAbsolute(name) ? name : `${process.cwd()}/${name}`;
      const { dev, ino, size, mtimeMs } = this.statRegularFile();
      this.identity = { dev, ino, size, mtimeMs };
      this.size = size;
      this.tail = this.readTail(acquire(this.key, this.path).fd);
    } catch (error) {
      release(this.key);
      throw this.explain(error);
    }
    dropped.register(this, this.key, this.key);
  }

  readSync(offset: number, wanted: number): Uint8Array {
    const length = this.clamp(offset, wanted);
    const streak = this.readAhead.note(offset, offset + length);
    const held = this.fromWindow(offset, length);
    if (held) return held;
    try {
      const descriptor = this.descriptor();
      const bytes = this.bufferFor(streak, offset, length, descriptor);
      let filled = 0;
      for (let count = 1; count > 0 && filled < bytes.length; filled += count) {
        count = readSync(descriptor.fd, bytes, filled, Math.min(bytes.length - filled, LARGEST_READ), offset + filled);
      }
      return this.finish(descriptor, bytes, filled, offset, length);
    } catch (error) {
      throw this.explain(error);
    }
  }

  read(offset: number, wanted: number): Uint8Array | Promise<Uint8Array> {
    const length = this.clamp(offset, wanted);
    const streak = this.readAhead.note(offset, offset + length);
    const fail = (error: unknown): Promise<never> => Promise.reject(this.explain(error));
    const held = this.fromWindow(offset, length);
    return held ?? asyncReads.run(() => this.readInThread(streak, offset, length)).catch(fail);
  }

  close(): void {
    this.lifetime.close();
    dropped.unregister(this.key);
    release(this.key);
  }

  private async readInThread(streak: ReadStreak, offset: number, length: number): Promise<Uint8Array> {
    this.lifetime.check();
    const descriptor = this.descriptor();
    const bytes = this.bufferFor(streak, offset, length, descriptor);
    return hold(descriptor, async () => {
      let filled = 0;
      for (let count = 1; count > 0 && filled < bytes.length; filled += count) {
        const most = Math.min(bytes.length - filled, LARGEST_READ);
        count = (await readAsync(descriptor.fd, bytes, filled, most, offset + filled)).bytesRead;
        this.lifetime.check();
      }
      return this.finish(descriptor, bytes, filled, offset, length);
    });
  }

  private statRegularFile(): Stats {
    const stats = statSync(this.path);
    if (stats.isFile()) return stats;
    if (stats.isDirectory()) throw this.lifetime.error('it is a folder, not a file');
    const kind = stats.isFIFO() ? 'pipe' : stats.isSocket() ? 'socket' : 'device';
    throw this.lifetime.error(`it is a ${kind}, which cannot seek. Pass a stream of it to decodeStream`);
  }

  private clamp(offset: number, length: number): number {
    this.lifetime.check();
    return Math.max(0, Math.min(length, this.size - offset));
  }

  private descriptor(): Descriptor {
    const wasOpen = peek(this.key) !== undefined;
    try {
      const descriptor = acquire(this.key, this.path);
      if (!wasOpen) this.checkUnchanged(descriptor.fd);
      return descriptor;
    } catch (error) {
      release(this.key);
      throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? this.changed('was deleted or moved') : error;
    }
  }

  /** A copy, because the window is reused and parsers keep what they are given. */
  private fromWindow(offset: number, length: number): Uint8Array | undefined {
    if (length === 0) return new Uint8Array(0);
    const descriptor = peek(this.key);
    if (!descriptor) return undefined;
    const start = offset - descriptor.windowStart;
    if (start < 0 || start + length > descriptor.window.length) return undefined;
    return descriptor.window.slice(start, start + length);
  }

  /** Room for a read and what is worth reading after it. It takes over the window's memory where that will do. */
  private bufferFor(streak: ReadStreak, offset: number, length: number, descriptor: Descriptor): Uint8Array {
    if (length > WINDOW_BYTES) return allocate(length, this.name);
    // A window is always refilled from the start of a read, so overlap is no sign of eviction.
    streak.fetched = 0;
    const size = Math.min(fetchEnd(streak, offset, offset + length, WINDOW_BYTES - length), this.size) - offset;
    const { buffer } = descriptor.window;
    descriptor.window = new Uint8Array(0);
    return buffer.byteLength >= size ? new Uint8Array(buffer, 0, size) : new Uint8Array(size);
  }

  private finish(
    descriptor: Descriptor,
    bytes: Uint8Array,
    filled: number,
    offset: number,
    length: number,
  ): Uint8Array {
    this.checkUnchanged(descriptor.fd);
    if (filled < bytes.length) throw this.changed(`shrank to ${offset + filled} bytes or fewer`);
    if (length > WINDOW_BYTES) return bytes;
    descriptor.window = bytes;
    descriptor.windowStart = offset;
    return bytes.slice(0, length);
  }

  private readTail(fd: number): Uint8Array {
    const tail = new Uint8Array(Math.min(this.size, TAIL_BYTES));
    readSync(fd, tail, 0, tail.length, this.size - tail.length);
    return tail;
  }

  private checkUnchanged(fd: number): void {
    const { identity, tail } = this;
    const { dev, ino, size, mtimeMs } = fstatSync(fd);
    if (dev !== identity.dev || ino !== identity.ino) throw this.changed('was replaced');
    if (size < identity.size) throw this.changed(`shrank from ${identity.size} to ${size} bytes`);
    if (size === identity.size && mtimeMs === identity.mtimeMs) return;
    // A recording in progress grows and keeps its old bytes. Digital silence would match by chance, so proves nothing.
    const isTelling = tail.some((byte) => byte !== tail[0]);
    const grew = size > this.size && isTelling && this.readTail(fd).every((byte, i) => byte === tail[i]);
    if (!grew) throw this.changed('was modified');
    Object.assign(identity, { size, mtimeMs });
  }

  private changed(how: string): AudioError {
    return this.lifetime.error(`the file ${how} after it was opened. Open it again`);
  }

  private explain(error: unknown): AudioError {
    if (error instanceof AudioError) return error;
    if (isFileContent(this.name)) return contentAsName(this.name);
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? `it cannot be read: ${messageOf(error)}`;
    return this.lifetime.error(reason, error);
  }
}

/** What a string that is no absolute URL stands for: here, a path. */
export function resolveRelative(text: string): string | URL {
  return text;
}

/** Opens a path or a `file:` URL. */
export function openFile(location: string | URL, signal: AbortSignal | undefined): OpenSource {
  if (typeof location === 'string') return new FileSource(location, signal);
  let path: string;
  try {
    path = fileURLToPath(location);
  } catch (error) {
    throw new AudioError('INVALID_ARGUMENT', `the file: URL names no path on this system: ${messageOf(error)}`);
  }
  return new FileSource(path, signal);
}

import { constants, type FileHandle, open, stat } from 'node:fs/promises';
import { AudioError } from '../common/errors.js';
import { checkPath } from '../source/paths.node.js';
import { ioError } from './failures.js';

const CHUNK_BYTES = 64 * 1024;
/** The last bytes read are read again each time, to notice a file that was emptied and refilled between two looks. */
const OVERLAP_BYTES = 64;
/** Writers go back to patch sizes and totals in a file's first bytes, so a change there proves nothing. */
const HEADER_BYTES = 512;

/** A file that is read as it is appended to. It is opened by the first `read`. */
export class GrowingFile {
  private readonly path: string;
  private handle?: Promise<FileHandle>;
  private readonly scratch = Buffer.alloc(OVERLAP_BYTES + CHUNK_BYTES);
  private tail = Buffer.alloc(0);
  private size = 0;

  /** Reads from the byte `offset` onwards. */
  constructor(
    path: string | URL,
    private offset: number,
  ) {
    this.path = checkPath(path);
  }

  /** The next bytes, which are none if the file has not grown. */
  async read(): Promise<Uint8Array> {
    try {
      // Without O_NONBLOCK, opening a pipe would hang.
      const handle = await (this.handle ??= open(this.path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0)));
      const named = await stat(this.path).catch(() => undefined);
      const opened = await handle.stat();
      if (!opened.isFile())
        throw this.error('it is not a regular file. Pass a stream of a pipe straight to decodeStream');
      if (opened.size < this.size) throw this.lost(`truncated from ${this.size} to ${opened.size} bytes`);
      this.size = opened.size;
      const bytes = await this.readOn(handle);
      const replaced = named && (named.ino !== opened.ino || named.dev !== opened.dev);
      if (bytes.length === 0 && replaced) throw this.lost('replaced by another');
      return bytes;
    } catch (error) {
      throw ioError('cannot follow the file', error, this.path);
    }
  }

  /** Closes the file, once any read under way is done. */
  async close(): Promise<void> {
    // A failure to open was reported by `read`, and closing a file that was only read loses nothing.
    await this.handle?.then((handle) => handle.close()).catch(() => undefined);
  }

  private async readOn(handle: FileHandle): Promise<Uint8Array> {
    const { scratch, tail } = this;
    const { bytesRead } = await handle.read(scratch, 0, scratch.length, this.offset - tail.length);
    const read = scratch.subarray(0, bytesRead);
    const rewritten = this.offset - tail.length >= HEADER_BYTES && !read.subarray(0, tail.length).equals(tail);
    if (rewritten || bytesRead < tail.length) throw this.lost('truncated or rewritten');
    this.offset += bytesRead - tail.length;
    this.tail = Buffer.from(read.subarray(-OVERLAP_BYTES));
    return new Uint8Array(read.subarray(tail.length));
  }

  private lost(how: string): AudioError {
    return this.error(`the file was ${how} while it was being followed. Follow it again from the start`);
  }

  private error(reason: string): AudioError {
    return new AudioError('IO', reason, { source: this.path });
  }
}

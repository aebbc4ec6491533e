import { randomBytes } from 'node:crypto';
import {
  close,
  constants,
  fchmodSync,
  fstatSync,
  fsync,
  ftruncate,
  openSync,
  rmSync,
  type Stats,
  write,
} from 'node:fs';
import { access, readlink, realpath, rename, stat } from 'node:fs/promises';
import { dirname, extname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { AudioError } from '../common/errors.js';
import { checkPath } from './paths.node.js';

/** A file that replaces another only once it is complete and on the disk. Its failures are the system's own errors. */
export class OutputFile {
  /** Where the bytes are now, if anywhere. */
  path?: string;
  /** The name that it is to have. */
  target: string;
  private existing?: Stats;
  private fd?: number;

  /**
   * A draft is hidden until `commit`. A recording is of use even if it is cut short, so it takes its name at once if
   * that is free, and is `NAME.partial.EXT` otherwise.
   */
  constructor(
    path: string | URL,
    private readonly kind: 'draft' | 'recording',
  ) {
    this.target = checkPath(path);
  }

  /** Finds out, without touching anything, whether the file can be written. */
  async check(): Promise<void> {
    this.existing = await stat(this.target).catch((error) =>
      error.code === 'ENOENT' ? undefined : Promise.reject(error),
    );
    if (this.existing && !this.existing.isFile()) {
      const reason = 'it is not a regular file. To write PCM to a pipe or device, use stream.deviceSink';
      throw new AudioError('IO', reason, { source: this.target });
    }
    // Renaming onto a symbolic link would replace the link, and not the file that it points to.
    for (let link; (link = await readlink(this.target).catch(() => undefined)) !== undefined;) {
      this.target = resolve(await realpath(dirname(this.target)), link);
    }
    await access(dirname(this.target), constants.W_OK);
    if (this.existing) await access(this.target, constants.W_OK);
  }

  /** Makes the file, after `check`. It does not wait, so a signal's handler never misses a file that exists. */
  create(): void {
    for (let attempt = 0; this.fd === undefined; attempt++) {
      try {
        const path = this.nameFor(attempt);
        this.fd = openSync(path, 'wx', this.existing?.mode);
        this.path = path;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      }
    }
    // The umask may have taken bits away. On a file system without modes there is no difference to mend.
    const mode = this.existing?.mode;
    if (mode !== undefined && fstatSync(this.fd).mode !== mode) fchmodSync(this.fd, mode);
  }

  /** Writes all of `bytes` at `offset`. */
  async write(bytes: Uint8Array, offset: number): Promise<void> {
    for (let done = 0; this.fd !== undefined && done < bytes.length;) {
      done += (await promisify(write)(this.fd, bytes, done, bytes.length - done, offset + done)).bytesWritten;
    }
  }

  /** Cuts off whatever a failed write left after `size` bytes. */
  async truncate(size: number): Promise<void> {
    if (this.fd !== undefined) await promisify(ftruncate)(this.fd, size);
  }

  /** Closes the file and gives it its name, once it is safely on the disk. */
  async commit(): Promise<void> {
    if (this.fd !== undefined) await promisify(fsync)(this.fd);
    await this.close();
    if (this.path && this.path !== this.target) await rename(this.path, this.target);
    this.path = this.target;
  }

  /** Closes the file, and leaves it where it is. */
  async close(): Promise<void> {
    const { fd } = this;
    this.fd = undefined;
    if (fd !== undefined) await promisify(close)(fd);
  }

  /** Removes the file at once, unless it is a draft that has been committed. */
  discard(): void {
    if (this.path && (this.kind === 'recording' || this.path !== this.target)) rmSync(this.path, { force: true });
    this.path = undefined;
  }

  private nameFor(attempt: number): string {
    const { target } = this;
    if (this.kind === 'draft') return join(dirname(target), `.tfio-${randomBytes(6).toString('hex')}.partial`);
    const stem = target.slice(0, target.length - extname(target).length);
    return attempt === 0 ? target : `${stem}.partial${attempt > 1 ? attempt : ''}${extname(target)}`;
  }
}

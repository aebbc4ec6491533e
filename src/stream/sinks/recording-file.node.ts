import { constants, type Stats } from 'node:fs';
import { access, type FileHandle, lstat, open, readlink, realpath, rename, rm } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { AudioError } from '../../common/errors.js';
import { checkPath, fileError } from '../paths.node.js';

const MAX_LINKS = 40;

/** A file written in place if its name is free, and otherwise beside the file that it is to replace. */
export class RecordingFile {
  /** Where the bytes are now, if anywhere. */
  path?: string;
  private target: string;
  private handle?: FileHandle;

  /** Touches nothing until `create`. */
  constructor(path: string | URL) {
    this.target = checkPath(path);
  }

  /** Makes the file, with its first bytes. */
  create(bytes: Uint8Array): Promise<void> {
    return this.explained(async () => {
      const existing = await this.followLinks();
      if (existing && !existing.isFile()) {
        const reason = 'it is not a regular file. To write PCM to a pipe or device, use stream.deviceSink';
        throw new AudioError('IO', reason, { source: this.target });
      }
      if (existing) await access(this.target, constants.W_OK);
      const extension = extname(this.target);
      const stem = this.target.slice(0, this.target.length - extension.length);
      for (let attempt = 0; !this.handle; attempt++) {
        const path = attempt === 0 ? this.target : `${stem}.partial${attempt > 1 ? attempt : ''}${extension}`;
        try {
          this.handle = await open(path, 'wx', existing?.mode);
          this.path = path;
        } catch (error) {
          if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
        }
      }
      await this.write(bytes, 0);
    });
  }

  /** Writes all of `bytes` at `offset`. */
  write(bytes: Uint8Array, offset: number): Promise<void> {
    return this.explained(async () => {
      for (let done = 0; this.handle && done < bytes.length;) {
        done += (await this.handle.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
      }
    });
  }

  /** Cuts off whatever a failed write left after `size` bytes. */
  truncate(size: number): Promise<void> {
    return this.explained(async () => this.handle?.truncate(size));
  }

  /** Closes the file and gives it its name, once it is safely on the disk. */
  commit(): Promise<void> {
    return this.explained(async () => {
      await this.handle?.sync();
      await this.close();
      if (this.path && this.path !== this.target) await rename(this.path, this.target);
      this.path = this.target;
    });
  }

  /** Closes the file, and keeps it where it is or removes it. */
  async abandon(keep: boolean): Promise<void> {
    await this.close();
    if (keep || !this.path) return;
    await rm(this.path);
    this.path = undefined;
  }

  private async close(): Promise<void> {
    const { handle } = this;
    this.handle = undefined;
    await handle?.close();
  }

  /** Renaming onto a symbolic link would replace the link, so the target becomes the file that it points to. */
  private async followLinks(): Promise<Stats | undefined> {
    for (let links = 0; ; links++) {
      const stats = await lstat(this.target).catch(() => undefined);
      if (!stats?.isSymbolicLink() || links === MAX_LINKS) return stats;
      this.target = resolve(await realpath(dirname(this.target)), await readlink(this.target));
    }
  }

  private explained(action: () => Promise<void>): Promise<void> {
    return action().catch((error) => Promise.reject(fileError(error, 'write', this.path ?? this.target)));
  }
}

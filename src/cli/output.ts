import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { access, readlink, realpath, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setImmediate as letSignalsIn } from 'node:timers/promises';
import { AudioError, messageOf } from '../common/errors.js';
import { usageError } from './terminal.js';

/** A file's bytes, in order. */
export type Chunks = AsyncGenerator<Uint8Array, void>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
const REASONS: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  EACCES: 'permission was denied',
  ENOSPC: 'the disk is full',
  EFBIG: 'it is larger than a file may be here',
};

function isStandardOutput(path: string): boolean {
  return path === '-' || path === '/dev/stdout';
}

/** Refuses an output that is not meant, before any work is done. */
export function checkOutput(path: string, json?: boolean): void {
  if (path === '') throw usageError('the name of the output is empty');
  if (!isStandardOutput(path)) return;
  if (json) throw usageError('--json needs standard output for itself. Name an output file');
  if (process.stdout.isTTY) throw usageError('standard output is a terminal. Redirect it, or name an output file');
}

/** Renaming onto a link would replace the link, and not the file that it points to. */
async function followLinks(path: string): Promise<string> {
  const link = await readlink(path).catch(() => undefined);
  return link === undefined ? path : followLinks(resolve(await realpath(dirname(path)), link));
}

/** Runs `work`, and removes the file at `path` however that ends, a signal included. */
async function withScratchFile(path: string, work: () => Promise<void>): Promise<void> {
  const remove = (): void => {
    rmSync(path, { force: true });
    for (const signal of SIGNALS) process.off(signal, die);
    process.off('exit', remove);
  };
  const die = (signal: NodeJS.Signals): void => {
    remove();
    // Dying of the signal itself is what makes a shell stop its loop.
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, die);
  process.on('exit', remove);
  await work().finally(remove);
}

async function replaceFile(target: string, existing: Stats | undefined, chunks: Chunks): Promise<void> {
  const folder = await realpath(dirname(target));
  await access(folder, constants.W_OK);
  if (existing) await access(target, constants.W_OK);
  // An encoder that makes the whole file at once does it here, while Ctrl-C still needs no handler and so acts at once.
  let step = await chunks.next();
  const scratch = join(folder, `.tfio-${randomBytes(6).toString('hex')}.partial`);
  await withScratchFile(scratch, async () => {
    const fd = openSync(scratch, 'wx', existing?.mode);
    try {
      if (existing) fchmodSync(fd, existing.mode);
      for (; !step.done; step = await chunks.next()) {
        writeFileSync(fd, step.value);
        await letSignalsIn();
      }
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    await letSignalsIn();
    renameSync(scratch, target);
  });
}

/** Writes to a file, a device, a pipe or `-`. A file is replaced only once the new one is complete and on the disk. */
export async function writeOutput(path: string, chunks: Chunks): Promise<void> {
  if (isStandardOutput(path)) {
    for await (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
    return;
  }
  try {
    const existing = await stat(path).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
    if (existing?.isDirectory()) throw usageError('it is a folder. Name the file to write', path);
    if (existing && !existing.isFile()) await writeFile(path, chunks);
    else await replaceFile(await followLinks(path), existing, chunks);
  } catch (cause) {
    const { code = '', syscall } = cause as NodeJS.ErrnoException;
    if (!syscall) throw cause;
    if (code === 'EPIPE') return;
    throw new AudioError('IO', `it cannot be written: ${REASONS[code] ?? messageOf(cause)}`, { source: path, cause });
  }
}

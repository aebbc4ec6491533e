import { once } from 'node:events';
import { stat, writeFile } from 'node:fs/promises';
import { AudioError, messageOf } from '../common/errors.js';
import { OutputFile } from '../source/output-file.node.js';
import { usageError } from './terminal.js';

/** A file's bytes, in order. Bytes that it returns replace the first ones, which only a regular file allows. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- Most generators return nothing.
export type Chunks = AsyncGenerator<Uint8Array, Uint8Array | void>;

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

/** Leaves the old file or the whole new one, and nothing else, however it ends, a signal included. */
async function replaceFile(path: string, chunks: Chunks): Promise<void> {
  const file = new OutputFile(path, 'draft');
  await file.check();
  // An encoder that makes the whole file at once does it here, while Ctrl-C still needs no handler and so acts at once.
  let step = await chunks.next();
  const discard = (): void => {
    file.discard();
    for (const signal of SIGNALS) process.off(signal, die);
    process.off('exit', discard);
  };
  const die = (signal: NodeJS.Signals): void => {
    discard();
    // Dying of the signal itself is what makes a shell stop its loop.
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, die);
  process.on('exit', discard);
  try {
    file.create();
    for (let offset = 0; !step.done; offset += step.value.length, step = await chunks.next()) {
      await file.write(step.value, offset);
    }
    if (step.value) await file.write(step.value, 0);
    await file.commit();
  } finally {
    await file.close().finally(discard);
  }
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
    else await replaceFile(path, chunks);
  } catch (cause) {
    const { code = '', syscall } = cause as NodeJS.ErrnoException;
    if (!syscall) throw cause;
    if (code === 'EPIPE') return;
    throw new AudioError('IO', `it cannot be written: ${REASONS[code] ?? messageOf(cause)}`, { source: path, cause });
  }
}

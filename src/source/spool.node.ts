import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AudioError, messageOf } from '../common/errors.js';
import type { ByteSource } from './byte-source.js';
import { MemorySource } from './memory.js';

/** More than this goes to a file. */
const MEMORY_BYTES = 16 * 2 ** 20;

/** A file without a name, which the system removes however the process ends. */
function anonymousFile(): number {
  const path = join(tmpdir(), `tfio-${randomUUID()}`);
  const fd = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return fd;
}

function fileSource(fd: number, size: number, name: string): ByteSource {
  const read = (offset: number, length: number): Uint8Array => {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, readSync(fd, bytes, 0, length, offset));
  };
  return { name, size, read, close: () => closeSync(fd) };
}

/** Reads a pipe to its end and makes it seekable, which exact lengths and an MP4's trailing index need. */
export async function spool(chunks: AsyncIterable<Uint8Array>, name: string): Promise<ByteSource> {
  const held: Uint8Array[] = [];
  let size = 0;
  let fd: number | undefined;
  try {
    for await (const chunk of chunks) {
      held.push(chunk);
      size += chunk.length;
      if (size <= MEMORY_BYTES) continue;
      fd ??= anonymousFile();
      for (const bytes of held.splice(0)) writeFileSync(fd, bytes);
    }
  } catch (cause) {
    if (fd !== undefined) closeSync(fd);
    if (cause instanceof AudioError) throw cause;
    const what = size > MEMORY_BYTES ? `kept in ${tmpdir()}, which TMPDIR can change` : 'read';
    throw new AudioError('IO', `it cannot be ${what}: ${messageOf(cause)}`, { source: name, cause });
  }
  return fd === undefined ? new MemorySource(Buffer.concat(held), name) : fileSource(fd, size, name);
}

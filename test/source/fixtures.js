import { createCipheriv } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';

export const KiB = 1024;
export const MiB = 2 ** 20;

/** Seeded bytes without a period, so that a read from a wrong offset cannot match. */
export function noise(length, seed = 0) {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16));
  return new Uint8Array(cipher.update(Buffer.alloc(length)));
}

/** `actual` is a plain Uint8Array that holds this range of `bytes`. */
export function expectRange(actual, bytes, offset, length) {
  expect(actual.constructor).to.equal(Uint8Array);
  expect(Buffer.compare(actual, bytes.subarray(offset, offset + length)), `${length} bytes at ${offset}`).to.equal(0);
}

/** Reading this range of `source` gives that range of `bytes`. */
export async function expectRead(source, bytes, offset, length) {
  expectRange(await source.read(offset, length), bytes, offset, length);
}

/** Reads from `start` to `end` as a parser's scan does, in overlapping pieces. */
export async function scan(source, bytes, start = 0, end = bytes.length) {
  for (let at = start; at < end; at += 31_000) await expectRead(source, bytes, at, Math.min(32 * KiB, end - at));
}

/** A user's asynchronous source of `bytes`, which records each `[offset, length]` in `reads`. */
export function recordingSource(bytes) {
  return {
    size: bytes.length,
    reads: [],
    closes: 0,
    async read(offset, length) {
      expect(offset >= 0 && length > 0 && offset + length <= bytes.length, 'the range is inside').to.equal(true);
      this.reads.push([offset, length]);
      return bytes.subarray(offset, offset + length);
    },
    close() {
      this.closes++;
    },
    bytesRead() {
      return this.reads.reduce((sum, [, length]) => sum + length, 0);
    },
  };
}

/** In a suite, gives a folder that is removed after it. */
export function useFolder() {
  const folder = {
    write(name, bytes) {
      writeFileSync(join(folder.path, name), bytes);
      return join(folder.path, name);
    },
  };
  before(() => void (folder.path = mkdtempSync(join(tmpdir(), 'tfio-source-'))));
  after(() => rmSync(folder.path, { recursive: true }));
  return folder;
}

import { NO_BYTES } from '../../common/bytes.js';
import { join } from '../../source/allocate.js';
import type { OpenSource } from '../../source/byte-source.js';

/** Bytes that are read from front to back. Each call gives less than it is asked for only at the end. */
export interface Cursor {
  /** The bytes that have been read or skipped. */
  readonly position: number;
  /** The next bytes, which keep no large buffer alive. */
  read(length: number): Uint8Array | Promise<Uint8Array>;
  /** The same, without moving on. */
  peek(length: number): Uint8Array | Promise<Uint8Array>;
  /** Moves on, and gives how far. */
  skip(length: number): number | Promise<number>;
  close(): void;
}

/** This much of a file is read without the trip to Node's I/O threads. Then the event loop gets a turn. */
const TURN_BYTES = 2 ** 20;
/** The headers and small fields between two clips come in one read of this size. */
const NEAR_BYTES = 4096;

/** A cursor on a source that can seek, so that what it skips is never fetched. */
export class SeekingCursor implements Cursor {
  position = 0;
  private readSinceTurn = 0;
  private near: Uint8Array = NO_BYTES;
  private nearStart = 0;

  constructor(readonly source: OpenSource) {}

  read(length: number): Uint8Array | Promise<Uint8Array> {
    const bytes = this.peek(length);
    this.skip(length);
    return bytes;
  }

  peek(length: number): Uint8Array | Promise<Uint8Array> {
    const available = Math.min(length, this.source.size - this.position);
    if (available === 0) return NO_BYTES;
    const { source, position } = this;
    const at = position - this.nearStart;
    if (at + available <= this.near.length) return this.near.subarray(at, at + available);
    const wanted = Math.min(Math.max(available, NEAR_BYTES), source.size - position);
    const keep = (bytes: Uint8Array): Uint8Array => {
      [this.near, this.nearStart] = [bytes, position];
      return bytes.subarray(0, available);
    };
    if (source.readSync && (this.readSinceTurn += wanted) < TURN_BYTES) return keep(source.readSync(position, wanted));
    const bytes = source.read(position, wanted);
    if (ArrayBuffer.isView(bytes)) return keep(bytes);
    this.readSinceTurn = 0;
    return bytes.then(keep);
  }

  skip(length: number): number {
    const count = Math.min(length, this.source.size - this.position);
    this.position += count;
    return count;
  }

  close(): void {
    this.source.close();
  }
}

/** A cursor on chunks as they arrive. It holds no more of them than one read needs. */
export class FlowingCursor implements Cursor {
  position = 0;
  private held: Uint8Array = NO_BYTES;

  constructor(private readonly chunks: AsyncGenerator<Uint8Array, void>) {}

  async read(length: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    await this.advance(length, parts);
    return parts.length === 1 ? parts[0].slice() : join(parts, undefined);
  }

  async peek(length: number): Promise<Uint8Array> {
    const bytes = await this.read(length);
    this.held = join([bytes, this.held], undefined);
    this.position -= bytes.length;
    return bytes;
  }

  skip(length: number): Promise<number> {
    return this.advance(length);
  }

  close(): void {
    this.chunks.return().catch(() => {});
  }

  private async advance(length: number, parts?: Uint8Array[]): Promise<number> {
    let count = 0;
    while (count < length) {
      if (this.held.length === 0) {
        const { value } = await this.chunks.next();
        if (!value) break;
        // A Buffer's slice would be no copy.
        this.held = new Uint8Array(value.buffer, value.byteOffset, value.length);
      }
      const part = this.held.subarray(0, length - count);
      this.held = this.held.subarray(part.length);
      parts?.push(part);
      count += part.length;
    }
    this.position += count;
    return count;
  }
}

/** The size is fixed, so that how much of a damaged gzip stream is unpacked does not depend on the network. */
const CHUNK_BYTES = 2 ** 17;

/** All that a cursor has left. */
export async function* chunksOf(cursor: Cursor): AsyncGenerator<Uint8Array, void> {
  for (let chunk; (chunk = await cursor.read(CHUNK_BYTES)).length > 0;) yield chunk;
}

// The members of a tar file: ustar (POSIX.1-1988), GNU's long names and large sizes, and pax (POSIX.1-2001).
import { ascii, hasText, leadingZeros, utf8 } from '../../common/bytes.js';
import { type AudioError, corrupt } from '../../common/errors.js';
import { checkLimit, type Limits } from '../../common/limits.js';
import type { Cursor } from './cursor.js';

/** Headers and contents take up whole blocks of this size. */
export const TAR_BLOCK = 512;

/** Where each field of a header starts, and its length. */
export const TAR_FIELDS = {
  name: [0, 100],
  mode: [100, 8],
  uid: [108, 8],
  gid: [116, 8],
  size: [124, 12],
  mtime: [136, 12],
  checksum: [148, 8],
  type: [156, 1],
  magic: [257, 8],
  prefix: [345, 155],
} as const;

/** A file in a tar. */
export interface Member {
  name: string;
  /** Where its content starts. */
  offset: number;
  size: number;
  /** False for a link or a sparse file, whose content is not what follows its header. */
  isPlain: boolean;
}

/** Folders, devices, pipes and GNU's labels. */
const WITHOUT_CONTENT = '3456DV';

/** The zeros that follow `size` bytes of content. */
export const paddingOf = (size: number): number => (TAR_BLOCK - (size % TAR_BLOCK)) % TAR_BLOCK;

function fieldOf(header: Uint8Array, name: keyof typeof TAR_FIELDS): Uint8Array {
  const [start, length] = TAR_FIELDS[name];
  return header.subarray(start, start + length);
}

function textOf(bytes: Uint8Array): string {
  let [end, bits] = [0, 0];
  while (bytes[end]) bits |= bytes[end++];
  return bits < 128 ? ascii(bytes, 0, end) : utf8(bytes.subarray(0, end));
}

/** Octal digits between spaces, or after a byte of 128, base 256. NaN if it is neither. */
function numberOf(header: Uint8Array, name: 'size' | 'checksum'): number {
  const [start, length] = TAR_FIELDS[name];
  if (header[start] === 128) return fieldOf(header, name).reduce((sum, byte, i) => (i ? sum * 256 + byte : 0), 0);
  let value = 0;
  for (let i = start; i < start + length && header[i] !== 0; i++) {
    if (header[i] !== 32) value = header[i] >> 3 === 6 ? value * 8 + (header[i] & 7) : NaN;
  }
  return value;
}

/** The sum of a header's bytes, with spaces in place of the checksum. */
export function checksumOf(header: Uint8Array): number {
  const [start, length] = TAR_FIELDS.checksum;
  let sum = 32 * length;
  for (let i = 0; i < TAR_BLOCK; i++) sum += header[i];
  for (let i = start; i < start + length; i++) sum -= header[i];
  return sum;
}

/** Whether bytes begin with a header whose checksum is right. */
export function isTarHeader(bytes: Uint8Array): boolean {
  return bytes.length >= TAR_BLOCK && numberOf(bytes, 'checksum') === checksumOf(bytes);
}

function nameOf(header: Uint8Array): string {
  // GNU's magic number ends in spaces, and its headers have other fields in place of the prefix.
  const prefix = hasText(header, TAR_FIELDS.magic[0], 'ustar\0') ? textOf(fieldOf(header, 'prefix')) : '';
  return (prefix && `${prefix}/`) + textOf(fieldOf(header, 'name'));
}

/** Each record is `LENGTH KEY=VALUE\n`, and its length counts bytes. */
function readPax(bytes: Uint8Array, into: Map<string, string>, offset: number): void {
  for (let at = 0; at < bytes.length && bytes[at] !== 0;) {
    const end = at + parseInt(ascii(bytes, at, 16));
    const record = end > at && end <= bytes.length && /^\d+ ([^=]+)=(.*)\n$/s.exec(utf8(bytes.subarray(at, end)));
    if (!record) throw corrupt('an extended tar header is damaged', offset);
    into.set(record[1], record[2]);
    at = end;
  }
}

/** Walks a tar file, or several that were joined. */
export class TarReader {
  /** The pax records that apply to the whole file, as far as it has been read. */
  readonly globals = new Map<string, string>();
  private latest?: string;
  /** Bytes of the latest member, with its padding, that the cursor has yet to pass. */
  private unread = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly limits: Readonly<Limits>,
  ) {}

  /** The next file, or undefined at the end. */
  async next(): Promise<Member | undefined> {
    const { cursor } = this;
    const extended = new Map<string, string>();
    for (let hasEnded = false; ;) {
      if (this.unread > 0 && (await cursor.skip(this.unread)) < this.unread) throw this.cutOff('inside');
      this.unread = 0;
      const offset = cursor.position;
      const header = await cursor.read(TAR_BLOCK);
      if (leadingZeros(header) === header.length) {
        if (header.length === TAR_BLOCK) hasEnded = true;
        else if (hasEnded) return undefined;
        else throw this.cutOff('after');
        continue;
      }
      hasEnded = false;
      if (header.length < TAR_BLOCK) throw this.cutOff('after');
      const type = ascii(header, ...TAR_FIELDS.type);
      const isExtension = 'xXgLK'.includes(type);
      const size = Number((!isExtension && extended.get('size')) || numberOf(header, 'size'));
      if (!isTarHeader(header) || !Number.isSafeInteger(size) || size < 0) {
        throw corrupt(`the tar header after ${this.latest ?? 'the start'} is damaged`, offset);
      }
      this.unread = '123456'.includes(type) ? 0 : size + paddingOf(size);
      if (isExtension) {
        const content = await this.content(size);
        if (type === 'L') extended.set('path', textOf(content));
        else if (type !== 'K') readPax(content, type === 'g' ? this.globals : extended, offset);
        continue;
      }
      const name = (this.latest = extended.get('GNU.sparse.name') ?? (extended.get('path') || nameOf(header)));
      const isSparse = extended.size > 0 && [...extended.keys()].some((key) => key.startsWith('GNU.sparse.'));
      extended.clear();
      if (WITHOUT_CONTENT.includes(type) || name.endsWith('/')) continue;
      return { name, offset: cursor.position, size, isPlain: '07\0'.includes(type) && !isSparse };
    }
  }

  /** The `size` bytes that follow the latest header. */
  async content(size: number): Promise<Uint8Array> {
    checkLimit(this.limits, 'bufferBytes', size, 'The size of a file in the tar');
    const bytes = await this.cursor.read(size);
    if (bytes.length < size) throw this.cutOff('inside');
    this.unread -= size;
    return bytes;
  }

  private cutOff(where: 'inside' | 'after'): AudioError {
    const place = this.latest === undefined ? 'before its first file' : `${where} ${this.latest}`;
    return corrupt(`it is cut off: it stops ${place}, without the zeros that end a tar`, this.cursor.position);
  }
}

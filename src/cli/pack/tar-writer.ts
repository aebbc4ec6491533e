// Only numbers and extensions go into the names, so ustar's header always holds them.
import { paddingOf, checksumOf, TAR_BLOCK, TAR_FIELDS } from '../../catalog/shards/tar.js';
import { concatBytes } from '../../common/bytes.js';

/** What ends a tar file. */
export const TAR_END = new Uint8Array(2 * TAR_BLOCK);

const encoder = new TextEncoder();
const octal = (value: number, digits: number): string => value.toString(8).padStart(digits, '0');

/** A header and its content. Owners and dates are zero, so that the same input gives the same bytes. */
export function tarMember(name: string, content: Uint8Array | string, type = '0'): Uint8Array {
  const bytes = typeof content === 'string' ? encoder.encode(content) : content;
  const header = new Uint8Array(TAR_BLOCK);
  const put = (field: keyof typeof TAR_FIELDS, text: string): void =>
    header.set(encoder.encode(text), TAR_FIELDS[field][0]);
  put('name', name);
  put('mode', octal(0o644, 7));
  put('uid', octal(0, 7));
  put('gid', octal(0, 7));
  put('size', octal(bytes.length, 11));
  put('mtime', octal(0, 11));
  put('type', type);
  put('magic', 'ustar\x0000');
  put('checksum', `${octal(checksumOf(header), 6)}\0 `);
  return concatBytes([header, bytes], TAR_BLOCK + bytes.length + paddingOf(bytes.length));
}

/** A pax header with a comment on the whole file. Spaces fill it up to `size` bytes, so that it can be rewritten. */
export function tarComment(text: string, size?: number): Uint8Array {
  const record = encoder.encode(` comment=${text}`);
  // The record begins with its own length, and ends with a line feed.
  const least = record.length + 16;
  const content = new Uint8Array(size === undefined ? least + paddingOf(least) : size - TAR_BLOCK).fill(32);
  const length = encoder.encode(String(content.length));
  content.set(length);
  content.set(record, length.length);
  content[content.length - 1] = 10;
  return tarMember('pax_global_header', content, 'g');
}

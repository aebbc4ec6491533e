export const NO_BYTES = new Uint8Array(0);

/** Bytes as Latin-1 text, for magic numbers and chunk names. */
export function ascii(bytes: Uint8Array, at = 0, length = bytes.length - at): string {
  let text = '';
  for (let i = at, end = Math.min(bytes.length, at + length); i < end; i++) text += String.fromCharCode(bytes[i]);
  return text;
}

/** Whether the Latin-1 `text` stands at `at`. */
export function hasText(bytes: Uint8Array, at: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[at + i] !== text.charCodeAt(i)) return false;
  return true;
}

const utf8Decoder = new TextDecoder();

/** Bytes as UTF-8 text. */
export function utf8(bytes: Uint8Array): string {
  // Browsers refuse to decode a view of shared memory.
  return utf8Decoder.decode(bytes.slice());
}

/** The bytes that base64 text stands for. */
export function bytesOfBase64(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

// These read zeros past the end instead of throwing: a parser checks a structure's length once, not each field's.
export const u16le = (b: Uint8Array, at: number): number => b[at] | (b[at + 1] << 8);
export const u16be = (b: Uint8Array, at: number): number => (b[at] << 8) | b[at + 1];
export const u24be = (b: Uint8Array, at: number): number => (b[at] << 16) | u16be(b, at + 1);
export const u32le = (b: Uint8Array, at: number): number => (u16le(b, at) | (u16le(b, at + 2) << 16)) >>> 0;
export const u32be = (b: Uint8Array, at: number): number => ((u16be(b, at) << 16) | u16be(b, at + 2)) >>> 0;
export const u64le = (b: Uint8Array, at: number): number => u32le(b, at + 4) * 2 ** 32 + u32le(b, at);
export const u64be = (b: Uint8Array, at: number): number => u32be(b, at) * 2 ** 32 + u32be(b, at + 4);

/** The size of all `parts` together. */
export function totalLength(parts: readonly ArrayLike<number>[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

/** Copies the parts, one after another, to the start of `whole`. */
export function concatInto<Whole extends Uint8Array>(whole: Whole, parts: readonly ArrayLike<number>[]): Whole {
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The parts at the start of one new array. */
export function concatBytes(parts: readonly Uint8Array[], size = totalLength(parts)): Uint8Array {
  return concatInto(new Uint8Array(size), parts);
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** How many zero bytes stand at the start. */
export function leadingZeros(bytes: Uint8Array): number {
  let count = 0;
  while (count < bytes.length && bytes[count] === 0) count++;
  return count;
}

import { isBlob, isByteSource } from '../source/custom.js';
import { asBytes } from '../source/memory.js';
import type { AudioSource } from '../source/open.js';
import { displayName, isUrlText } from '../source/url.js';

/** The text of a path or URL. */
export function locationOf(source: AudioSource): string | undefined {
  if (typeof source === 'string') return source;
  return Object.prototype.toString.call(source) === '[object URL]' ? String(source) : undefined;
}

/** Whether a source is a path or a `file:` URL. In a browser there are none. */
export function isFile(source: AudioSource): boolean {
  const location = locationOf(source);
  if (location === undefined || globalThis.process?.versions?.node === undefined) return false;
  return !isUrlText(location) || /^\s*file:/i.test(location);
}

/** Whether reading a source may mean waiting. */
export function isRemote(source: AudioSource): boolean {
  return !isFile(source) && !asBytes(source);
}

/** Whether only this thread can read a source: a `Blob`, its URL, or a user's own byte source. */
export function isThreadBound(source: AudioSource): boolean {
  const location = locationOf(source);
  return location === undefined ? !asBytes(source) : /^\s*blob:/i.test(location);
}

/** What messages call a source, if it has a name. A URL's credentials and query are left out. */
export function nameOf(source: AudioSource): string | undefined {
  const location = locationOf(source);
  if (location === undefined) return (source as Partial<File> | null)?.name;
  if (!isUrlText(location)) return location;
  return URL.canParse(location) ? displayName(new URL(location)) : undefined;
}

/** The same source, which closing leaves open, since the next epoch reads it again. */
export function borrowed(source: AudioSource): AudioSource {
  if (isBlob(source) || !isByteSource(source) || !source.close) return source;
  const { size, name } = source;
  return { size, name, read: source.read.bind(source), readSync: source.readSync?.bind(source) };
}

/** Whether bytes lie in memory that all threads can read. */
export function isShared({ buffer }: Uint8Array): boolean {
  return Object.prototype.toString.call(buffer) === '[object SharedArrayBuffer]';
}

import { inflateSync } from 'fflate';

/** Unpacks raw deflate data in base64. The browser's own inflater is asynchronous. */
export function inflateBase64(text: string): Uint8Array<ArrayBuffer> {
  return inflateSync(Uint8Array.from(atob(text), (character) => character.charCodeAt(0))) as Uint8Array<ArrayBuffer>;
}

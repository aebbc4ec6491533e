import { inflateSync } from 'fflate';
import { bytesOfBase64 } from '../../common/bytes.js';

/** Unpacks raw deflate data in base64. The browser's own inflater is asynchronous. */
export function inflateBase64(text: string): Uint8Array<ArrayBuffer> {
  return inflateSync(bytesOfBase64(text)) as Uint8Array<ArrayBuffer>;
}

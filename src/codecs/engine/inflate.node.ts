/** Unpacks raw deflate data in base64. zlib takes milliseconds to load, so that waits for the first call. */
export function inflateBase64(text: string): Uint8Array<ArrayBuffer> {
  return process.getBuiltinModule('node:zlib').inflateRawSync(Buffer.from(text, 'base64'));
}

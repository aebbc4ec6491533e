/**
 * Bytes at an offset. Implement this to read audio from your own storage.
 *
 * @example
 * const bytes = readFileSync('speech.flac');
 * const source = { size: bytes.length, read: async (offset, length) => bytes.slice(offset, offset + length) };
 * const audio = await tfio.audio.AudioIOTensor.open(source);
 */
export interface ByteSource {
  /** The total length in bytes. It must not change. */
  readonly size: number;
  /** A name for error messages. */
  readonly name?: string;
  /** Gives exactly `length` bytes; the range never passes `size`. The source must not change them afterwards. */
  read(offset: number, length: number): Uint8Array | Promise<Uint8Array>;
  /** The same without waiting. It enables the synchronous calls when `read` gives promises. */
  readSync?(offset: number, length: number): Uint8Array;
  /** Called once, when the source is no longer needed. */
  close?(): void | Promise<void>;
}

/** A source as the rest of the library sees it: every failure is an `AudioError`, and every read is whole. */
export interface OpenSource extends ByteSource {
  /** Up to this size, reading all of it to build an exact index is better than trusting headers and probing. */
  readonly scanBudget: number;
  /** What the audio was stored as, if these bytes are another program's decoding of it. */
  readonly transcodedFrom?: { container: string; codec: string };
  close(): void;
}

/** Where an audio file lies within a larger file, such as a tar. It is plain data, so that a worker can read it. */
export interface FilePart {
  offset: number;
  length: number;
  /** When the larger file was last changed. If that differs later, the part may be elsewhere. */
  modified: number;
}

import { AudioError } from '../../common/errors.js';
import type { AudioBlock } from '../block.js';
import { LiveDecoder } from './live-decoder.js';
import type { StreamDecodeOptions } from './options.js';

/**
 * Decodes bytes synchronously as they arrive, in any format. How the bytes are cut into chunks does not change the samples.
 *
 * @example
 * const decoder = new tfio.stream.PushDecoder();
 * const blocks = [...decoder.push(readFileSync('speech.mp3')), ...decoder.flush()];
 */
export class PushDecoder {
  readonly #decoder: LiveDecoder;
  /** What any further call throws. */
  #failure?: unknown;

  /** The format is found from the first bytes. */
  constructor(options: StreamDecodeOptions = {}) {
    this.#decoder = new LiveDecoder(options);
  }

  /** Takes a copy of the next bytes, and gives the blocks that they complete. */
  push(bytes: Uint8Array | ArrayBuffer): AudioBlock[] {
    if (this.#failure) throw this.#failure;
    this.#decoder.write(bytes);
    return this.#drain();
  }

  /** Says that the stream has ended, and gives the last blocks. */
  flush(): AudioBlock[] {
    if (this.#failure) throw this.#failure;
    this.#decoder.end();
    const blocks = this.#drain();
    this.#failure = new AudioError('INVALID_ARGUMENT', 'This PushDecoder has been flushed. Make a new one');
    return blocks;
  }

  #drain(): AudioBlock[] {
    const blocks: AudioBlock[] = [];
    try {
      for (let block; (block = this.#decoder.read());) blocks.push(block);
    } catch (error) {
      this.#decoder.close();
      this.#failure = error;
      throw error;
    }
    return blocks;
  }
}

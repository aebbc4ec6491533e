import { invalidArgument } from '../../common/arguments.js';
import type { AudioBlock } from '../block.js';
import { pulledStream } from '../pulled.js';
import type { BlockSource } from '../reader.js';
import { MixDriver, type MixInput, type MixInputOptions, type MixOptions } from './mix-driver.js';

/** The output of a mix, with its controls. */
export interface MixStream extends ReadableStream<AudioBlock> {
  /** The controls of the inputs that were given to `mix`, in order. */
  readonly inputs: readonly MixInput[];
  /** Joins a stream to the mix while it runs. */
  add(source: BlockSource, options?: MixInputOptions): MixInput;
  /** Lets a mix made with `keepOpen` end when its inputs have. */
  close(): void;
}

/** A stream with the way that it goes into a mix. */
export interface MixEntry extends MixInputOptions {
  /** The stream. */
  source: BlockSource;
}

const toEntry = (entry: BlockSource | MixEntry): MixEntry =>
  'source' in Object(entry) ? (entry as MixEntry) : { source: entry as BlockSource };

/**
 * Sums streams by their timestamps, converting their rates and channels. Gaps are silence, and nothing is clipped.
 * Each input is a stream, or `{ source, gain, offset }`. Cancelling the mix cancels them all.
 */
export function mix(sources: readonly (BlockSource | MixEntry)[], options: MixOptions = {}): MixStream {
  if (!Array.isArray(sources as unknown)) throw invalidArgument('sources', 'an array of streams', sources);
  const driver = new MixDriver(options);
  try {
    const inputs = sources.map(toEntry).map(({ source, ...entry }) => driver.add(source, entry));
    const stream = pulledStream(driver, options.signal);
    return Object.assign(stream, { inputs, add: driver.add.bind(driver), close: () => driver.close() });
  } catch (error) {
    driver.stop(error);
    throw error;
  }
}

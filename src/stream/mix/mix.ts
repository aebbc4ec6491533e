import { invalidArgument } from '../../common/arguments.js';
import type { BlockSource } from '../block-source.js';
import type { AudioBlock } from '../block.js';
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
  let open = true;
  const stop = (reason: unknown): void => {
    open = false;
    driver.stop(reason);
  };
  const stream = new ReadableStream<AudioBlock>(
    {
      start(output) {
        driver.onError = (error) => {
          stop(error);
          output.error(error);
        };
      },
      async pull(output) {
        const block = await driver.next().catch(driver.onError);
        if (!open) return;
        if (block) output.enqueue(block);
        else output.close();
      },
      cancel: stop,
    },
    // Mixing nothing ahead lets a change of gain, or a new input, take effect at the very next block.
    { highWaterMark: 0 },
  );
  try {
    const inputs = sources.map(toEntry).map(({ source, ...entry }) => driver.add(source, entry));
    return Object.assign(stream, { inputs, add: driver.add.bind(driver), close: () => driver.close() });
  } catch (error) {
    stop(error);
    throw error;
  }
}

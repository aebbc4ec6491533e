import { type ConvertedBlock, Converter, type ConvertOptions, type Interleaving } from './converter.js';
import type { PcmBlock, SampleFormat } from './pcm.js';

/** A stream around a {@link Converter}, which tells the latency and can change the rate while it runs. */
export type ConvertStream<F extends SampleFormat, L extends Interleaving> = TransformStream<
  PcmBlock,
  ConvertedBlock<F, L>
> & {
  /** The converter that does the work. */
  readonly converter: Converter<F, L>;
};

/** Converts rate, channels, sample format and layout. Its input may be in any of them, and may change as it runs. */
export function convert<F extends SampleFormat = 'f32', L extends Interleaving = 'interleaved'>(
  options?: ConvertOptions<F, L>,
): ConvertStream<F, L> {
  const converter = new Converter(options);
  const stream = new TransformStream<PcmBlock, ConvertedBlock<F, L>>({
    transform: (block, output) => converter.push(block).forEach((ready) => output.enqueue(ready)),
    flush: (output) => converter.flush().forEach((ready) => output.enqueue(ready)),
  });
  return Object.assign(stream, { converter });
}

import { checkLimit } from '../../common/limits.js';
import type { Mp4Stream } from './reader.js';
import { offsetOf, type SampleTable } from './sample-table.js';

/** Their packets all have the same duration. */
const FIXED_FRAME_CODECS = ['aac', 'mp1', 'mp2', 'mp3'];

/** A table, and what can be known of its samples without reading them. */
export interface Span {
  table: SampleTable;
  /** The decoded samples of each but the last, if that is sure. It allows seeking by arithmetic. */
  step?: number;
  /** Whether they are PCM or ADPCM of one size, so that any number of them make a packet. */
  isFrames: boolean;
  /** How many come before the end of the input. */
  present: number;
}

/** `claimed` is how many bytes earlier tables have accounted for. */
export function spanOf(stream: Mp4Stream, table: SampleTable, claimed: number): Span {
  const { context, bitstream, blockSamples, firstDuration, scale } = stream;
  const { name, blockBytes = 0 } = bitstream.codec;
  const { size, limits } = context.input;
  const isFrames = blockBytes > 0 && table.uniformSize > 0 && table.uniformSize % blockBytes === 0;
  if (!isFrames) checkLimit(limits, 'indexEntries', table.count, 'The number of packets');
  const isEven = FIXED_FRAME_CODECS.includes(name) || (table.durations.usual ?? NaN) * scale === firstDuration;
  const step = isFrames
    ? (table.uniformSize / blockBytes) * blockSamples
    : isEven && !blockBytes
      ? firstDuration
      : undefined;

  // A count with one size is backed by no table, and chunks could share their bytes.
  let high = table.uniformSize ? Math.min(table.count, Math.floor((size - claimed) / table.uniformSize)) : table.count;
  const isInside = (sample: number): boolean => offsetOf(table, sample) + table.sizeOf(sample) <= size;
  let low = high > 0 && isInside(high - 1) ? high : 0;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isInside(middle)) low = middle + 1;
    else high = middle;
  }
  return { table, step, isFrames, present: low };
}

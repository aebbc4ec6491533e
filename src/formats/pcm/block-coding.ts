import type { Parser } from '../../source/input.js';
import type { Bitstream } from '../bitstream.js';
import { HEAD_BYTES, type OpenContext, type Track } from '../format.js';
import { tagSizeAt } from '../tags/skip.js';
import { type BlockLayout, blockTrack } from './block-track.js';

/** How audio in blocks of one size is coded, wherever it stands. */
export type BlockCoding = Pick<BlockLayout, 'codec' | 'blockSamples' | 'shortBlockSamples'>;

/**
 * A track in a file that ends at `declaredEnd`, by default with the audio. Bytes straight after the
 * audio that are no chunk, tag or other file are more audio, from a recorder that died before it updated the header.
 */
export function declaredTrack(
  { input, startsContainer }: OpenContext,
  layout: BlockLayout,
  declaredEnd: number | (() => Parser<number>) = layout.stop,
): Track {
  function* findEnd(): Parser<number | undefined> {
    const end = typeof declaredEnd === 'number' ? declaredEnd : yield* declaredEnd();
    if (end > layout.stop) return end;
    const head = yield* input.read(end, HEAD_BYTES);
    return head.length === 0 || startsContainer(head) || (yield* tagSizeAt(input, end)) > 0 ? end : undefined;
  }
  return blockTrack(input, { ...layout, findEnd });
}

/** For containers that cut such audio into packets. */
export function blockBitstream({ codec, blockSamples = 1, shortBlockSamples }: BlockCoding): Bitstream {
  return {
    codec,
    delay: 0,
    blockSize({ length }) {
      const rest = length % codec.blockBytes;
      const restSamples = rest === 0 ? 0 : shortBlockSamples?.(rest);
      return restSamples === undefined ? undefined : ((length - rest) / codec.blockBytes) * blockSamples + restSamples;
    },
    duration: (samples) => samples,
  };
}

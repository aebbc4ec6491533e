// From a granule's 576 lines to 18 time slots of 32 subband samples (2.4.3.4.10), in groups of four subbands.
import { transpose } from '../../../../dsp/kernels/shared/simd';
import { ALIAS_LINES, reduceAliasing } from './alias';
import { bandAt, bandsOf, Shape } from './bands';
import { BLOCK, longBlock, shortBlock, silentBlock } from './imdct';
import { BlockType, frame, Granule } from './side-info';
import { SUBBAND_LINES } from './state';
import { wanted } from './wanted';

const SUBBAND_BYTES: usize = SUBBAND_LINES * 4;
const GROUP_BYTES: usize = 4 * SUBBAND_BYTES;

/** The overlap and the samples of a mixed block's first group, were it all a normal block. */
const NORMAL_OVERLAP = memory.data(<i32>GROUP_BYTES, 16);
const NORMAL_SAMPLES = memory.data(<i32>GROUP_BYTES, 16);

/** Puts a group's lines in `BLOCK`, a subband in each lane. The last four lines overlap the four before them. */
function gather(lines: usize): void {
  inline.always(transpose(lines, SUBBAND_BYTES, BLOCK, 16));
  inline.always(transpose(lines + 4 * 4, SUBBAND_BYTES, BLOCK + 4 * 16, 16));
  inline.always(transpose(lines + 8 * 4, SUBBAND_BYTES, BLOCK + 8 * 16, 16));
  inline.always(transpose(lines + 12 * 4, SUBBAND_BYTES, BLOCK + 12 * 16, 16));
  inline.always(transpose(lines + 14 * 4, SUBBAND_BYTES, BLOCK + 14 * 16, 16));
}

function transformBlock(type: BlockType, overlap: usize, output: usize, step: usize): void {
  if (type == BlockType.Short) shortBlock(overlap, output, step);
  else longBlock(type, overlap, output, step);
}

/** Transforms a group both ways, and keeps the normal block in the lanes of its first `subbands`. */
function transformMixed(type: BlockType, subbands: i32, overlap: usize, output: usize, step: usize): void {
  memory.copy(NORMAL_OVERLAP, overlap, GROUP_BYTES);
  longBlock(BlockType.Normal, NORMAL_OVERLAP, NORMAL_SAMPLES, 16);
  transformBlock(type, overlap, output, step);
  for (let at: usize = 0; at < GROUP_BYTES; at += 16, output += step) {
    memory.copy(output, NORMAL_SAMPLES + at, subbands * 4);
    memory.copy(overlap + at, NORMAL_OVERLAP + at, subbands * 4);
  }
}

/** The subbands that a mixed block keeps long: those of its six or eight long bands, which are two, or four at 8 kHz. */
function mixedSubbands(): i32 {
  return <i32>bandAt(bandsOf(frame.rateIndex, Shape.Short), 9).start / SUBBAND_LINES;
}

/** Transforms a spectrum that is zero from `lines` on into time slots that lie `step` bytes apart. */
export function transformGranule(
  granule: Granule,
  spectrum: usize,
  lines: i32,
  overlap: usize,
  output: usize,
  step: usize,
): void {
  const sounding = lines == 0 ? 0 : (lines + ALIAS_LINES + SUBBAND_LINES - 1) / SUBBAND_LINES;
  if (granule.shape == Shape.Long) reduceAliasing(spectrum, min(min(sounding - 1, wanted.subbands), 31));
  else if (granule.shape == Shape.Mixed) reduceAliasing(spectrum, mixedSubbands() - 1);

  for (let first = 0; first < wanted.size; first += 4, spectrum += GROUP_BYTES, overlap += GROUP_BYTES, output += 16) {
    if (first >= min(sounding, wanted.subbands)) {
      silentBlock(overlap, output, step);
      continue;
    }
    inline.always(gather(spectrum));
    if (first == 0 && granule.isMixed) transformMixed(granule.blockType, mixedSubbands(), overlap, output, step);
    else transformBlock(granule.blockType, overlap, output, step);
  }
}

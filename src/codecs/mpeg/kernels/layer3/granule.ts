// One granule, from its main data to subband samples, with no more work than the result needs.
import { ALIAS_LINES } from './alias';
import { Shape, wholeBandsTo } from './bands';
import { decodeLines, UNREADABLE } from './huffman';
import { transformGranule } from './hybrid';
import { requantize } from './requantize';
import { readScalefactors, scalefactorsOf } from './scalefactors';
import { frame, Granule, granuleAt } from './side-info';
import { LINES, OVERLAP, SPECTRUM_BYTES, SUBBAND_LINES } from './state';
import { MID_SIDE_EXPONENT, undoIntensity, undoMidSide } from './stereo';
import { CELL_BYTES, CELLS } from './synthesis';
import { accumulate } from './vectors';
import { wanted } from './wanted';

const LEFT = memory.data(<i32>SPECTRUM_BYTES + 16, 16);
const RIGHT = memory.data(<i32>SPECTRUM_BYTES + 16, 16);
const RIGHT_OVERLAP = OVERLAP + SPECTRUM_BYTES;
/** A mono frame leaves these cells free. */
const SPARE_CELLS = CELLS + 36 * CELL_BYTES;
/** One half, as an exponent of 2^(1/4). */
const MEAN_EXPONENT = -4;

let isReadable = true;

/** Decodes a channel's spectrum, which is silent if its data is unreadable, and gives the line from which it is zero. */
function decodeSpectrum(granule: Granule, channel: i32, position: i32, extraExponent: i32): i32 {
  const stop = position - granule.bits;
  position = readScalefactors(granule, channel, position);
  // Where intensity stereo starts depends on the highest line of the right channel.
  let lines = channel == 1 && frame.hasIntensity ? LINES : min(wanted.subbands * SUBBAND_LINES + ALIAS_LINES, LINES);
  if (granule.shape != Shape.Long) lines = wholeBandsTo(granule.bands, lines);
  const count = granule.bits == 0 ? 0 : decodeLines(granule, position, stop, lines);
  if (count == UNREADABLE) isReadable = false;
  return requantize(granule, scalefactorsOf(channel), max(count, 0), extraExponent, channel == 0 ? LEFT : RIGHT);
}

function transform(granule: Granule, spectrum: usize, lines: i32, overlap: usize, output: usize): void {
  transformGranule(granule, spectrum, lines, overlap, output, wanted.channels * CELL_BYTES);
}

function decodeStereo(left: Granule, right: Granule, position: i32, output: usize): void {
  const isMixedDown = wanted.channels == 1;
  const haveSameBlocks = left.blockType == right.blockType && left.isMixed == right.isMixed;
  if (isMixedDown && haveSameBlocks && frame.hasMidSide && !frame.hasIntensity) {
    // The mean is M/√2. The next granule may need the side channel, and may keep its scalefactors.
    readScalefactors(right, 1, position - left.bits);
    transform(left, LEFT, decodeSpectrum(left, 0, position, MID_SIDE_EXPONENT), OVERLAP, output);
    return;
  }

  const exponent = (frame.hasMidSide ? MID_SIDE_EXPONENT : 0) + (isMixedDown ? MEAN_EXPONENT : 0);
  let leftLines = decodeSpectrum(left, 0, position, exponent);
  let rightLines = decodeSpectrum(right, 1, position - left.bits, exponent);
  const lines = max(leftLines, rightLines);
  if (frame.hasIntensity) undoIntensity(right, LEFT, RIGHT);
  else if (frame.hasMidSide) undoMidSide(LEFT, RIGHT, lines);
  if (frame.hasIntensity || frame.hasMidSide) leftLines = rightLines = lines;

  if (!isMixedDown) {
    transform(left, LEFT, leftLines, OVERLAP, output);
    transform(right, RIGHT, rightLines, RIGHT_OVERLAP, output + CELL_BYTES);
  } else if (haveSameBlocks) {
    accumulate(LEFT, RIGHT, rightLines * 4);
    transform(left, LEFT, lines, OVERLAP, output);
  } else {
    // Different transforms can be added only afterwards. The overlap is windowed already, so one serves for both.
    memory.fill(RIGHT_OVERLAP, 0, SPECTRUM_BYTES);
    transform(left, LEFT, leftLines, OVERLAP, output);
    transform(right, RIGHT, rightLines, RIGHT_OVERLAP, SPARE_CELLS);
    accumulate(output, SPARE_CELLS, SUBBAND_LINES * CELL_BYTES);
    accumulate(OVERLAP, RIGHT_OVERLAP, SPECTRUM_BYTES);
  }
}

function cellsOf(index: i32): usize {
  return CELLS + index * SUBBAND_LINES * wanted.channels * CELL_BYTES;
}

/** Decodes the frame's granules from the main data at `position` into `CELLS`, and returns whether all were readable. */
export function decodeGranules(position: i32): bool {
  isReadable = true;
  for (let index = 0; index < frame.granules; index++) {
    const first = granuleAt(index, 0);
    if (frame.channels == 1) transform(first, LEFT, decodeSpectrum(first, 0, position, 0), OVERLAP, cellsOf(index));
    else decodeStereo(first, granuleAt(index, 1), position, cellsOf(index));
    position -= first.bits + (frame.channels == 1 ? 0 : granuleAt(index, 1).bits);
  }
  return isReadable;
}

/** Fills `CELLS` as for a frame without lines, in which the last granule dies away. */
export function muteGranules(): void {
  for (let index = 0; index < frame.granules; index++) {
    for (let channel = 0; channel < wanted.channels; channel++) {
      transform(
        granuleAt(index, channel),
        LEFT,
        0,
        OVERLAP + channel * SPECTRUM_BYTES,
        cellsOf(index) + channel * CELL_BYTES,
      );
    }
  }
}

// A decoder of MPEG audio Layer III. Clause numbers in its parts are those of ISO/IEC 11172-3 unless they say otherwise.
import { decodeGranules, muteGranules } from './layer3/granule';
import { admit, mainDataPosition, MAX_FRAME_BYTES, Supply } from './layer3/reservoir';
import { frame, readHeader, readSideInfo } from './layer3/side-info';
import { COUNTERS, STATE_END, SUBBAND_LINES } from './layer3/state';
import { SAMPLES, synthesize } from './layer3/synthesis';
import { wanted } from './layer3/wanted';

/** What was wrong with a frame. `DAMAGE` in ../layer3.ts words these. */
enum Fault {
  None,
  SideInfo,
  Reservoir,
  HuffmanData,
}

/** Copies read whole vectors, so they may run past the frame. */
const INPUT = memory.data(MAX_FRAME_BYTES + 32, 16);

export function inputAddress(): usize {
  return INPUT;
}

export function outputAddress(): usize {
  return SAMPLES;
}

export function stateAddress(): usize {
  return COUNTERS;
}

export function stateSize(): usize {
  return STATE_END - COUNTERS;
}

/**
 * Decodes the frame at `inputAddress` into interleaved floats at `outputAddress`. Its header `word` must be valid, and its
 * side information, main data and end must lie at those offsets in that order. The output has `channels` channels and one
 * sample in `step`, and is exact in the lowest `subbands`. These three must be the same for every frame of a stream.
 */
export function decodeFrame(
  word: i32,
  sideInfo: i32,
  mainData: i32,
  end: i32,
  channels: i32,
  subbands: i32,
  step: i32,
): Fault {
  wanted.channels = channels;
  wanted.subbands = subbands;
  wanted.size = 32 / step;
  readHeader(word);
  const own = end - mainData;
  const isPossible = readSideInfo(INPUT + sideInfo) && frame.mainDataBits <= (frame.mainDataBegin + own) * 8;
  const supply = admit(INPUT + mainData, own, frame.mainDataBegin, isPossible ? frame.mainDataBits >> 3 : 0);

  // A silent frame has no data to lose.
  const hasLostData = supply == Supply.Missing && frame.mainDataBits > 0;
  let fault = !isPossible ? Fault.SideInfo : hasLostData ? Fault.Reservoir : Fault.None;
  if (!isPossible || supply != Supply.Complete) muteGranules();
  else if (!decodeGranules(mainDataPosition(frame.mainDataBegin))) fault = Fault.HuffmanData;
  synthesize(frame.granules * SUBBAND_LINES, channels, wanted.size);
  return fault;
}

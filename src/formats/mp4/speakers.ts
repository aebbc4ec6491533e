import { u32be } from '../../common/bytes.js';
import type { Speaker } from '../../common/speakers.js';
import { parseChannelLayout } from '../caf/channel-layout.js';
import { FULL_BOX_SIZE } from './boxes.js';
import type { SoundEntry } from './pcm-entry.js';

const HAS_CHANNELS = 1;

/** By `OutputChannelPosition` (ISO/IEC 23091-3). */
// prettier-ignore
const POSITIONS: Partial<Record<number, Speaker>> = {
  0: 'FL', 1: 'FR', 2: 'FC', 3: 'LFE', 4: 'SL', 5: 'SR', 6: 'FLC', 7: 'FRC', 8: 'BL', 9: 'BR', 10: 'BC', 13: 'SL', 14: 'SR',
  17: 'TFL', 18: 'TFR', 19: 'TFC', 20: 'TBL', 21: 'TBR', 22: 'TBC', 25: 'TC',
};
/** By its `ChannelConfiguration`. */
const CONFIGURATIONS: Partial<Record<number, Speaker[]>> = {
  1: ['FC'],
  2: ['FL', 'FR'],
  3: ['FC', 'FL', 'FR'],
  4: ['FC', 'FL', 'FR', 'BC'],
  5: ['FC', 'FL', 'FR', 'SL', 'SR'],
  6: ['FC', 'FL', 'FR', 'SL', 'SR', 'LFE'],
  7: ['FC', 'FLC', 'FRC', 'FL', 'FR', 'SL', 'SR', 'LFE'],
  9: ['FL', 'FR', 'BC'],
  10: ['FL', 'FR', 'SL', 'SR'],
  11: ['FC', 'FL', 'FR', 'SL', 'SR', 'BC', 'LFE'],
  12: ['FC', 'FL', 'FR', 'SL', 'SR', 'BL', 'BR', 'LFE'],
  14: ['FC', 'FL', 'FR', 'SL', 'SR', 'LFE', 'TFL', 'TFR'],
};

/** The speakers in an ISO `chnl` box (ISO/IEC 14496-12, 12.2.4), with undefined for any that has no name. */
function parseChnl(chnl: Uint8Array, channels: number): (Speaker | undefined)[] {
  const isExtended = chnl[0] === 1;
  if (chnl[0] > 1 || !((isExtended ? chnl[4] >> 4 : chnl[4]) & HAS_CHANNELS)) return [];
  const at = isExtended ? 7 : 6;
  const configuration = chnl[at - 1];
  if (configuration === 0) {
    const first = isExtended ? at + 1 : at;
    return Array.from(chnl.subarray(first, first + channels), (position) => POSITIONS[position]);
  }
  // Version 1 can name another order than the configuration's own.
  if (isExtended && (chnl[at] >> 1) & 7) return [];
  const omitted = isExtended ? (chnl[at] & 1) * u32be(chnl, at + 5) : u32be(chnl, at + 4);
  return CONFIGURATIONS[configuration]?.filter((_, channel) => !((omitted >> channel) & 1)) ?? [];
}

/** The speakers that a description gives its channels, in the order in which they are stored. */
export function speakersOfEntry({ box, channels }: SoundEntry): Speaker[] | undefined {
  const [chan, chnl] = [box('chan'), box('chnl')];
  if (chan) return parseChannelLayout(chan.subarray(FULL_BOX_SIZE), channels);
  const speakers = chnl && parseChnl(chnl, channels).filter((speaker) => speaker !== undefined);
  return speakers?.length === channels ? speakers : undefined;
}

import { channelStarts } from '../codec.js';

/** Vorbis and Opus put the centre second and the LFE last. */
const SURROUND_ORDERS: Record<number, number[]> = {
  3: [0, 2, 1],
  5: [0, 2, 1, 3, 4],
  6: [0, 2, 1, 5, 3, 4],
  7: [0, 2, 1, 6, 5, 3, 4],
  8: [0, 2, 1, 7, 5, 6, 3, 4],
};

/** For each channel in WAV order, its index in Vorbis order. */
export function vorbisChannelOrder(channels: number): number[] {
  return SURROUND_ORDERS[channels] ?? channelStarts(channels, 1);
}

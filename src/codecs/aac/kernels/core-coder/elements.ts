// The elements that hold audio (ISO/IEC 14496-3, 4.4.2.1), from after their tag. Each function leaves the spectra as they
// are before prediction, and gives the bit after the element, or -1 if that is damaged.
import { loadPacket, overrun, position, read, seek } from './bits';
import { Channel } from './channel';
import { CoreFormat, useFormat } from './format';
import { substituteNoise } from './noise';
import { readGains, readSections, readWindows } from './side-info';
import { addPulses, readSpectrum, skipPulses } from './spectrum';
import { NO_MID_SIDE, readMidSide, RESERVED_MID_SIDE, undoMidSide } from './stereo';
import { readTns } from './tns';

/** Starts on the `bytes` bytes at `PACKET`. */
export function beginPacket(format: CoreFormat, bytes: i32): void {
  useFormat(format);
  loadPacket(bytes);
}

/** `individual_channel_stream`. */
function readChannel(channel: Channel, hasCommonWindow: bool): bool {
  const globalGain = read(8);
  if (!hasCommonWindow && !readWindows(channel, channel)) return false;
  if (!readSections(channel) || !readGains(channel, globalGain)) return false;
  const pulses = read(1) ? position : 0;
  if (pulses) skipPulses();
  channel.filterCount = 0;
  if (read(1) && !readTns(channel)) return false;
  // Gain control belongs to the SSR profile.
  if (read(1)) return false;
  return readSpectrum(channel) && !overrun() && (!pulses || addPulses(channel, pulses));
}

export function readSingle(channel: Channel, from: i32, seed: i32): i32 {
  seek(from);
  if (!readChannel(channel, false)) return -1;
  substituteNoise(channel, channel, seed);
  return position;
}

export function readPair(left: Channel, right: Channel, from: i32, seed: i32): i32 {
  seek(from);
  const hasCommonWindow = read(1) != 0;
  let mask = NO_MID_SIDE;
  if (hasCommonWindow) {
    if (!readWindows(left, right)) return -1;
    mask = read(2);
    if (mask == RESERVED_MID_SIDE) return -1;
    readMidSide(right, mask);
  }
  if (!readChannel(left, hasCommonWindow) || !readChannel(right, hasCommonWindow)) return -1;
  if (!hasCommonWindow) readMidSide(right, NO_MID_SIDE);
  substituteNoise(left, left, seed);
  substituteNoise(right, left, seed);
  if (mask != NO_MID_SIDE) undoMidSide(left, right);
  return position;
}

import { hasText, u32le } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { usualSpeakers } from '../../common/speakers.js';
import type { Bitstream } from '../bitstream.js';

const IDENTIFICATION_SIZE = 30;
const MAX_MODES = 64;
/** A mode is a block flag (1 bit), a window type and a transform type (16 zero bits each) and a mapping (8 bits). */
const MODE_BITS = 41;

/** From the identification and set-up headers. */
export function vorbisBitstream(identification: Uint8Array, setup: Uint8Array): Bitstream {
  if (identification.length < IDENTIFICATION_SIZE || !hasText(identification, 0, '\x01vorbis')) {
    throw corrupt('The Vorbis identification header is invalid');
  }
  const [short, long] = vorbisBlockSizes(identification);
  const blockSizes = modeBlockFlags(setup).map((isLong) => (isLong ? long : short));
  const modeMask = (1 << (32 - Math.clz32(blockSizes.length - 1))) - 1;
  return {
    codec: {
      name: 'vorbis',
      rate: u32le(identification, 12),
      channels: identification[11],
      channelLayout: usualSpeakers(identification[11]),
      headers: [identification, setup],
    },
    delay: 0,
    quantum: short / 4,
    blockSize: (packet) => (packet.length === 0 || packet[0] & 1 ? undefined : blockSizes[(packet[0] >> 1) & modeMask]),
    // A packet completes the overlap between the centre of the previous block and the centre of its own.
    duration: (blockSize, previous) => (previous === 0 ? 0 : (previous + blockSize) / 4),
  };
}

/** The short and the long block size. */
export function vorbisBlockSizes(identification: Uint8Array): [number, number] {
  return [1 << (identification[28] & 15), 1 << (identification[28] >> 4)];
}

/**
 * The modes end the set-up header, after codebooks and floors that take a whole decoder to parse. So read backwards
 * from the framing bit, and take the longest run of well-formed modes that has its own count in front of it.
 */
function modeBlockFlags(setup: Uint8Array): boolean[] {
  const field = (at: number, count: number): number => (u32le(setup, at >> 3) >>> (at & 7)) & ((1 << count) - 1);
  const last = setup.findLastIndex((byte) => byte !== 0);
  const framingBit = last * 8 + 31 - Math.clz32(setup[last]);
  const flags: boolean[] = [];
  let modeCount = 0;
  for (let at = framingBit - MODE_BITS; at > 64 && flags.length < MAX_MODES; at -= MODE_BITS) {
    if (field(at + 1, 16) !== 0 || field(at + 17, 16) !== 0 || field(at + 33, 8) >= MAX_MODES) break;
    flags.unshift(field(at, 1) === 1);
    if (field(at - 6, 6) + 1 === flags.length) modeCount = flags.length;
  }
  if (!hasText(setup, 0, '\x05vorbis') || modeCount === 0) throw corrupt('The Vorbis set-up header is invalid');
  return flags.slice(-modeCount);
}

import { hasText, u16le } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import { usualSpeakers } from '../../common/speakers.js';
import type { Bitstream } from '../bitstream.js';

export const OPUS_RATE = 48000;
export const OPUS_MAX_PACKET_SAMPLES = 5760;
const OPUS_HEAD_SIZE = 19;
const SILENT_CHANNEL = 255;
/** The channel mapping of surround sound. Higher families are ambisonics, or channels of no stated meaning. */
export const VORBIS_ORDER_FAMILY = 1;
const DEMIXING_FAMILY = 3;

/** The identification header of RFC 7845. */
export interface OpusHead {
  channels: number;
  preSkip: number;
  /** The factor to apply to decoded samples. */
  gain: number;
  family: number;
  streams: number;
  coupledStreams: number;
  mapping: Uint8Array;
}

export function parseOpusHead(head: Uint8Array): OpusHead {
  if (head.length < OPUS_HEAD_SIZE || !hasText(head, 0, 'OpusHead')) throw corrupt('The Opus header is invalid');
  const channels = head[9];
  const family = head[18];
  if (head[8] >> 4 !== 0) throw unsupported(`Opus header version ${head[8]}`);
  if (family === DEMIXING_FAMILY) throw unsupported('Ambisonic Opus with a demixing matrix');
  const [streams, coupledStreams] = family === 0 ? [1, channels - 1] : [head[19], head[20]];
  const mapping = family === 0 ? Uint8Array.of(0, 1).subarray(0, channels) : head.subarray(21, 21 + channels);
  const coded = streams + coupledStreams;
  const isValid =
    channels > 0 &&
    mapping.length === channels &&
    streams >= Math.max(1, coupledStreams) &&
    coded <= 255 &&
    mapping.every((index) => index < coded || index === SILENT_CHANNEL);
  if (!isValid) throw corrupt('The Opus channel mapping is invalid');
  const gainDecibels = ((u16le(head, 16) << 16) >> 16) / 256;
  return {
    channels,
    preSkip: u16le(head, 10),
    gain: 10 ** (gainDecibels / 20),
    family,
    streams,
    coupledStreams,
    mapping,
  };
}

/** The samples in a packet, from its table-of-contents byte (RFC 6716, section 3.1); undefined if that is invalid. */
export function opusPacketSamples(packet: Uint8Array): number | undefined {
  if (packet.length === 0) return undefined;
  const config = packet[0] >> 3;
  const size = config & 3;
  const frameSamples = config >= 16 ? 120 << size : config >= 12 ? 480 << (size & 1) : size === 3 ? 2880 : 480 << size;
  const code = packet[0] & 3;
  const samples = frameSamples * (code === 0 ? 1 : code < 3 ? 2 : packet[1] & 63);
  return samples > 0 && samples <= OPUS_MAX_PACKET_SAMPLES ? samples : undefined;
}

/** From an `OpusHead` packet. */
export function opusBitstream(head: Uint8Array): Bitstream {
  const { channels, preSkip, family } = parseOpusHead(head);
  const channelLayout = family <= VORBIS_ORDER_FAMILY ? usualSpeakers(channels) : undefined;
  return {
    codec: { name: 'opus', rate: OPUS_RATE, channels, channelLayout, headers: [head] },
    delay: preSkip,
    quantum: 120,
    blockSize: opusPacketSamples,
    duration: (blockSize) => blockSize,
  };
}

/** The header of a plain mono or stereo stream. */
export function opusHeadOf(channels: number): Uint8Array {
  const head = new Uint8Array(OPUS_HEAD_SIZE);
  head.set([...new TextEncoder().encode('OpusHead'), 1, channels]);
  return head;
}

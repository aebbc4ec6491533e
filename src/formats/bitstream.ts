import { ascii } from '../common/bytes.js';
import type { CodecConfig } from './format.js';

/** What a container must know of a codec to place its packets without decoding them. */
export interface Bitstream {
  codec: CodecConfig;
  /** Samples of encoder delay that the codec's own header declares. */
  delay: number;
  /** Every packet's duration is a multiple of this, where the codec has such a rule. */
  quantum?: number;
  /** What the container must report, as a note, before the first packet. */
  note?: string;
  /** The samples in a packet's transform block, or undefined if the packet holds no audio. */
  blockSize(packet: Uint8Array): number | undefined;
  /** The samples that a packet gives, from its block size and that of the packet before (0 if there is none). */
  duration(blockSize: number, previousBlockSize: number): number;
}

/** The longest usual `AudioSpecificConfig`: with both of its extensions. */
const AAC_CONFIG_BYTES = 7;

/**
 * Whether a packet is a header and no audio. Android's encoders give their configuration as a first packet, which apps
 * pass on to the muxer. `configuration` is the container's copy, which may have more or fewer extensions.
 */
export function holdsConfiguration(packet: Uint8Array, configuration: Uint8Array): boolean {
  if (/^(OpusHead|OpusTags|AOPUSHDR|fLaC)/.test(ascii(packet, 0, 8))) return true;
  const shared = Math.min(packet.length, configuration.length);
  if (shared < 2 || packet.length > Math.max(configuration.length, AAC_CONFIG_BYTES)) return false;
  return packet.subarray(0, shared).every((byte, i) => byte === configuration[i]);
}

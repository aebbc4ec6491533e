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

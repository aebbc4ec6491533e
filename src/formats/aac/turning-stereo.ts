// Editors join mono and stereo AAC under the first one's configuration, so only the packets show the change.
import type { Bitstream } from '../bitstream.js';
import type { OpenContext } from '../format.js';
import { ID_CPE } from './layout.js';
import { leadingElement } from './raw-block.js';

export const canTurnStereo = ({ codec }: Bitstream): boolean => codec.channels === 1 && codec.name === 'aac';

/** The bitstream from this packet on, if it is stereo AAC where `bitstream` is mono. */
export function turnedStereo(
  bitstream: Bitstream,
  packet: Uint8Array,
  { inspect }: OpenContext,
): Bitstream | undefined {
  if (!canTurnStereo(bitstream) || leadingElement(packet) !== ID_CPE) return undefined;
  // Damage looks like that too, but does not decode.
  const codec = inspect(bitstream.codec, packet);
  return codec.channels === 2 && codec.rate === bitstream.codec.rate ? { ...bitstream, codec } : undefined;
}

// Coupling channels (ISO/IEC 14496-3, 4.4.2.1 and 4.6.8.3), which are added to other channels instead of being played.
import type { BitReader } from '../../../common/bit-reader.js';
import { ID_CPE, ID_SCE } from '../../../formats/aac/layout.js';
import { constants, heap, kernel } from '../kernel.js';
import type { Element } from './elements.js';

/** Where in the decoding the channel is added. */
export type CouplingPoint = 'before TNS' | 'after TNS' | 'samples';

/** A channel of another element, and the index of the gains for it. */
interface CoupledChannel {
  id: number;
  tag: number;
  side: number;
  list: number;
}

export interface Coupling {
  element: Element;
  point: CouplingPoint;
  targets: CoupledChannel[];
}

/** Reads a `coupling_channel_element` from after its tag. If it is damaged, `bits.position` is left below zero. */
export function readCoupling(bits: BitReader, element: Element, seed: number): Coupling {
  const isIndependent = bits.read(1) === 1;
  const targets: CoupledChannel[] = [];
  let list = 0;
  for (let count = bits.read(3) + 1; count > 0; count--, list++) {
    const [id, tag] = [bits.read(1) ? ID_CPE : ID_SCE, bits.read(4)];
    const [left, right] = id === ID_CPE ? [bits.read(1), bits.read(1)] : [1, 0];
    // With neither flag, both sides share a list. With both, each has its own.
    if (left || !right) targets.push({ id, tag, side: 0, list });
    if (right || !left) targets.push({ id, tag, side: 1, list: (list += left & right) });
  }
  const [isAfterTns, hasSigns, scale] = [bits.read(1), bits.read(1) === 1, bits.read(2)];
  const { readSingle, readCouplingGains } = kernel.exports;
  const { block } = element.channels[0];
  const end = readSingle(block, bits.position, seed);
  bits.position = end < 0 ? end : readCouplingGains(block, element.gains, list, end, isIndependent, hasSigns, scale);
  return { element, point: isIndependent ? 'samples' : isAfterTns ? 'after TNS' : 'before TNS', targets };
}

/** Adds to `element` the coupling channels that join it at `point`. `samples` is the length of an output. */
export function addCouplings(couplings: Coupling[], element: Element, point: CouplingPoint, samples = 0): void {
  for (const coupling of couplings) {
    if (coupling.point !== point) continue;
    const [source] = coupling.element.channels;
    for (const { id, tag, side, list } of coupling.targets) {
      if (id !== element.id || tag !== element.sentTag) continue;
      const gains = coupling.element.gains + list * constants().GAIN_LIST_BYTES;
      const { block, output } = element.channels[side];
      if (point === 'samples') kernel.exports.addScaled(source.output, output, samples, heap().floats[gains >> 2]);
      else kernel.exports.couple(source.block, gains, block);
    }
  }
}

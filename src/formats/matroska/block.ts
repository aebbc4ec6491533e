import { u16be } from '../../common/bytes.js';
import { type Element, elementAt, signed, vintLength, vintValue } from './ebml.js';
import { Id } from './ids.js';
import { unlace } from './lacing.js';

/** A SimpleBlock or BlockGroup of the track being read. */
export interface MatroskaBlock {
  /** Where it stands in the input. */
  offset: number;
  /** Its bytes there, with its header. */
  size: number;
  track: number;
  /** When it starts, in ticks. */
  timestamp: number;
  frames: Uint8Array[];
  /** Nanoseconds to drop from its end, or if negative from its start. */
  discard: number;
}

/** After the track number: a 16-bit timestamp that is relative to the Cluster's, and flags. */
const FIELDS_SIZE = 3;

/** The track number of the SimpleBlock or BlockGroup `element`, if `bytes` go far enough to show it. */
export function trackOf(bytes: Uint8Array, element: Element): number | undefined {
  const block = element.id === Id.SimpleBlock ? element : childOf(bytes, element, Id.Block);
  if (!block || block.start >= bytes.length) return undefined;
  const length = vintLength(bytes[block.start]);
  const isWhole =
    length <= 8 && block.start + length <= bytes.length && block.start + length + FIELDS_SIZE <= block.end;
  return isWhole ? vintValue(bytes, block.start, length) : undefined;
}

/** Parses a whole SimpleBlock or BlockGroup that has a track number. Undefined if it is malformed. */
export function parseBlock(
  bytes: Uint8Array,
  element: Element,
  track: number,
  offset: number,
  size: number,
  clusterTime: number,
): MatroskaBlock | undefined {
  const isGroup = element.id === Id.BlockGroup;
  const block = isGroup ? childOf(bytes, element, Id.Block) : element;
  if (!block) return undefined;
  const at = block.start + vintLength(bytes[block.start]);
  const frames = unlace(bytes.subarray(at + FIELDS_SIZE, block.end), (bytes[at + 2] >> 1) & 3);
  const padding = isGroup ? childOf(bytes, element, Id.DiscardPadding) : undefined;
  const discard = padding ? signed(bytes.subarray(padding.start, padding.end)) : 0;
  const timestamp = clusterTime + ((u16be(bytes, at) << 16) >> 16);
  return frames && { offset, size, track, timestamp, frames, discard };
}

function childOf(bytes: Uint8Array, parent: Element, id: number): Element | undefined {
  for (
    let child = elementAt(bytes, parent.start);
    child && child.end <= parent.end;
    child = elementAt(bytes, child.end)
  ) {
    if (child.id === id) return child;
  }
  return undefined;
}

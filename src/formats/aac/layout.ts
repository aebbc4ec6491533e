import type { BitReader } from '../../common/bit-reader.js';

/** The syntax elements that hold audio: a single channel, a channel pair, and low-frequency effects. */
export const ID_SCE = 0;
export const ID_CPE = 1;
export const ID_LFE = 3;

/** One of a frame's audio elements. */
export interface ChannelElement {
  id: number;
  /** Tells elements of one kind apart. Encoders write them in rising order. */
  tag: number;
}

/** A frame's elements, in the WAV order of their channels. */
export type ElementLayout = readonly ChannelElement[];

const single = (tag: number): ChannelElement => ({ id: ID_SCE, tag });
const pair = (tag: number): ChannelElement => ({ id: ID_CPE, tag });
const LFE = { id: ID_LFE, tag: 0 };
const SEVEN_ONE = [pair(0), single(0), LFE, pair(2), pair(1)];

/** By `channelConfiguration`. The standard makes 7 a layout with two front pairs, but encoders use it for plain 7.1. */
export const STANDARD_LAYOUTS: Partial<Record<number, ElementLayout>> = {
  1: [single(0)],
  2: [pair(0)],
  3: [pair(0), single(0)],
  4: [pair(0), single(0), single(1)],
  5: [pair(0), single(0), pair(1)],
  6: [pair(0), single(0), LFE, pair(1)],
  7: SEVEN_ONE,
  11: [pair(0), single(0), LFE, pair(1), single(1)],
  12: SEVEN_ONE,
};

/** How many channels an element holds. */
export const elementChannels = (id: number): number => (id === ID_CPE ? 2 : 1);

/** How many channels a layout has. */
export const layoutChannels = (layout: ElementLayout): number =>
  layout.reduce((sum, { id }) => sum + elementChannels(id), 0);

/** Reads a `program_config_element`, which lists the elements from front to back, up to its comment. */
export function readProgramConfig(bits: BitReader): ElementLayout {
  // Instance tag, object type and sampling frequency.
  bits.position += 10;
  const [fronts, sides, backs, lfes, dataElements, couplings] = [4, 4, 4, 2, 3, 4].map((width) => bits.read(width));
  // Mono, stereo and matrix mixdown.
  for (const width of [4, 4, 3]) if (bits.read(1)) bits.position += width;
  const [front, side, back] = [fronts, sides, backs].map((length) =>
    Array.from({ length }, () => ({ id: bits.read(1), tag: bits.read(4) })),
  );
  const lfe = Array.from({ length: lfes }, () => ({ id: ID_LFE, tag: bits.read(4) }));
  bits.position += 4 * dataElements + 5 * couplings;
  return inWavOrder(front, side, back, lfe);
}

function inWavOrder(front: ElementLayout, side: ElementLayout, back: ElementLayout, lfe: ElementLayout): ElementLayout {
  const pairs = (elements: ElementLayout): ElementLayout => elements.filter(({ id }) => id === ID_CPE);
  const singles = (elements: ElementLayout): ElementLayout => elements.filter(({ id }) => id === ID_SCE);
  // These name no loudspeakers. ffmpeg writes them, with the channels already in order.
  if (singles(front.slice(1)).length + singles(side).length > 0) return [...front, ...side, ...back, ...lfe];
  // Front pairs run from the centre outwards, and back pairs from the sides to the rear.
  const [frontPairs, backPairs] = [pairs(front), pairs(back)];
  return [
    ...frontPairs.slice(-1),
    ...singles(front),
    ...lfe,
    ...backPairs.slice(-1),
    ...frontPairs.slice(0, -1),
    ...singles(back),
    ...side,
    ...backPairs.slice(0, -1),
  ];
}

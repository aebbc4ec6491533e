import type { BitReader } from '../../common/bit-reader.js';
import type { Speaker } from '../../common/speakers.js';

/** The syntax elements that hold audio: a single channel, a channel pair, a coupling channel, and low-frequency effects. */
export const ID_SCE = 0;
export const ID_CPE = 1;
export const ID_CCE = 2;
export const ID_LFE = 3;

/** One of a frame's audio elements. */
export interface ChannelElement {
  id: number;
  /** Tells elements of one kind apart. Encoders write them in rising order. */
  tag: number;
  /** The speaker of each of its channels, where that is known. */
  speakers?: Speaker[];
}

/** A frame's elements, in the WAV order of their channels. */
export type ElementLayout = readonly ChannelElement[];

const single = (tag: number, speaker: Speaker): ChannelElement => ({ id: ID_SCE, tag, speakers: [speaker] });
const pair = (tag: number, ...speakers: Speaker[]): ChannelElement => ({ id: ID_CPE, tag, speakers });
const [FRONT, CENTRE, BACK] = [pair(0, 'FL', 'FR'), single(0, 'FC'), pair(1, 'BL', 'BR')];
const LFE = { ...single(0, 'LFE'), id: ID_LFE };
const SEVEN_ONE = [FRONT, CENTRE, LFE, pair(2, 'BL', 'BR'), pair(1, 'SL', 'SR')];

/** By `channelConfiguration`. The standard makes 7 a layout with two front pairs, but encoders use it for plain 7.1. */
export const STANDARD_LAYOUTS: Partial<Record<number, ElementLayout>> = {
  1: [CENTRE],
  2: [FRONT],
  3: [FRONT, CENTRE],
  4: [FRONT, CENTRE, single(1, 'BC')],
  5: [FRONT, CENTRE, BACK],
  6: [FRONT, CENTRE, LFE, BACK],
  7: SEVEN_ONE,
  11: [FRONT, CENTRE, LFE, BACK, single(1, 'BC')],
  12: SEVEN_ONE,
  14: [FRONT, CENTRE, LFE, BACK, pair(2, 'TFL', 'TFR')],
};

/** How many channels an element holds. */
export const elementChannels = (id: number): number => (id === ID_CPE ? 2 : 1);

/** How many channels a layout has. */
export const layoutChannels = (layout: ElementLayout): number =>
  layout.reduce((sum, { id }) => sum + elementChannels(id), 0);

/** The speakers of a layout's channels, if it has one for each and none twice. */
export function layoutSpeakers(layout: ElementLayout): Speaker[] | undefined {
  const speakers = layout.flatMap((element) => element.speakers ?? []);
  return new Set(speakers).size === layoutChannels(layout) ? speakers : undefined;
}

/** Reads a `program_config_element`, which lists the elements from front to back, up to its comment. */
export function readProgramConfig(bits: BitReader): { layout: ElementLayout; couplingTags: number[] } {
  // Instance tag, object type and sampling frequency.
  bits.position += 10;
  const [fronts, sides, backs, lfes, dataElements, couplings] = [4, 4, 4, 2, 3, 4].map((width) => bits.read(width));
  // Mono, stereo and matrix mixdown.
  for (const width of [4, 4, 3]) if (bits.read(1)) bits.position += width;
  const [front, side, back] = [fronts, sides, backs].map((length) =>
    Array.from({ length }, () => ({ id: bits.read(1), tag: bits.read(4) })),
  );
  const lfe = Array.from({ length: lfes }, () => ({ id: ID_LFE, tag: bits.read(4) }));
  bits.position += 4 * dataElements;
  const couplingTags = Array.from({ length: couplings }, () => bits.read(5) & 15);
  return { layout: inWavOrder(front, side, back, lfe), couplingTags };
}

/** Passes over the comment that ends a program config element, which starts at a whole byte. */
export function skipProgramComment(bits: BitReader): void {
  bits.position = (bits.position + 7) & ~7;
  const bytes = bits.read(8);
  bits.position += 8 * bytes;
}

function inWavOrder(front: ElementLayout, side: ElementLayout, back: ElementLayout, lfe: ElementLayout): ElementLayout {
  const pairs = (elements: ElementLayout): ElementLayout => elements.filter(({ id }) => id === ID_CPE);
  const singles = (elements: ElementLayout): ElementLayout => elements.filter(({ id }) => id === ID_SCE);
  // These name no loudspeakers. ffmpeg writes them, with the channels already in order.
  if (singles(front.slice(1)).length + singles(side).length > 0) return [...front, ...side, ...back, ...lfe];
  // Front pairs run from the centre outwards, and back pairs from the sides to the rear.
  const [frontPairs, backPairs] = [pairs(front), pairs(back)];
  const at = (elements: ElementLayout, ...speakers: Speaker[]): ElementLayout =>
    elements.map((element) => ({ ...element, speakers }));
  return [
    ...at(frontPairs.slice(-1), 'FL', 'FR'),
    ...at(singles(front), 'FC'),
    ...at(lfe, 'LFE'),
    ...at(backPairs.slice(-1), 'BL', 'BR'),
    ...at(frontPairs.slice(0, -1), 'FLC', 'FRC'),
    ...at(singles(back), 'BC'),
    ...at([...side, ...backPairs.slice(0, -1)], 'SL', 'SR'),
  ];
}

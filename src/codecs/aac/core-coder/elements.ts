import { type AacConfig, AOT_LTP, AOT_MAIN } from '../../../formats/aac/config.js';
import { elementChannels, ID_CCE, ID_CPE, ID_LFE, ID_SCE, layoutChannels } from '../../../formats/aac/layout.js';
import { type Arena, constants } from '../kernel.js';

/** Room for two blocks of floats. */
export const TWO_BLOCKS_BYTES = 2 * 1024 * 4;
/** A coupling channel has up to eight targets, and a list of gains for each side of them. */
const MAX_GAIN_LISTS = 16;

/** The addresses of one coded channel's state. */
export interface Channel {
  /** The kernel's `Channel`: the side information and spectrum of the block in hand. */
  block: number;
  /** Two blocks of samples, to which each transform is added. */
  overlap: number;
  /** The finished samples of the block in hand. */
  output: number;
  /** What the Main profile's or the long-term prediction remembers. */
  history: number;
  /** What synthesis at a lower rate remembers. */
  thinned: number;
}

/** A place for one of the elements that a track's blocks hold. */
export interface Element {
  id: number;
  tag: number;
  channels: Channel[];
  /** The tag that it has in the block in hand, by which coupling channels name it. */
  sentTag: number;
  /** For a coupling channel, the address of its lists of gains. */
  gains: number;
}

/** The state of a track's elements, and which of them each element of a block is. */
export class Elements {
  /** In the order of the result. With one or two channels there are always two, as blocks may hold either number. */
  readonly channels: Channel[];
  readonly isMultichannel: boolean;
  readonly all: Element[];
  private readonly goesByTag: boolean;

  constructor({ layout, objectType, couplingTags, hasProgram }: AacConfig, arena: Arena) {
    const { CHANNEL_BYTES, GAIN_LIST_BYTES, HISTORY_BYTES, PREDICTOR_BYTES, THINNING_BYTES } = constants();
    const historyBytes = objectType === AOT_MAIN ? PREDICTOR_BYTES : objectType === AOT_LTP ? HISTORY_BYTES : 0;
    const newChannels = (length: number): Channel[] =>
      Array.from({ length }, () => ({
        block: arena.take(CHANNEL_BYTES),
        overlap: arena.take(TWO_BLOCKS_BYTES),
        output: arena.take(TWO_BLOCKS_BYTES),
        history: arena.take(historyBytes),
        thinned: arena.take(THINNING_BYTES),
      }));
    const element = (id: number, tag: number, channels: Channel[]): Element => {
      const gains = id === ID_CCE ? arena.take(MAX_GAIN_LISTS * GAIN_LIST_BYTES) : 0;
      return { id, tag, channels, sentTag: tag, gains };
    };

    this.isMultichannel = layoutChannels(layout) > 2;
    this.goesByTag = this.isMultichannel && hasProgram;
    if (this.isMultichannel) {
      this.all = layout.map(({ id, tag }) => element(id, tag, newChannels(elementChannels(id))));
      this.channels = this.all.flatMap(({ channels }) => channels);
    } else {
      const [left, right] = (this.channels = newChannels(2));
      this.all = [element(ID_CPE, 0, [left, right]), element(ID_SCE, 0, [left]), element(ID_SCE, 1, [right])];
    }
    this.all.push(...couplingTags.map((tag) => element(ID_CCE, tag, newChannels(1))));
    this.all.sort((a, b) => a.tag - b.tag);
  }

  /**
   * The place for an element of a block that has held `taken` so far. Encoders are careless with tags, so without a
   * program they go by their order, and some write a single channel for the low-frequency one or the other way round.
   */
  find(id: number, tag: number, taken: Element[]): Element | undefined {
    let first: Element | undefined;
    let standIn: Element | undefined;
    for (const element of this.all) {
      if (taken.includes(element)) continue;
      if (element.id === id) {
        if (element.tag === tag && (this.goesByTag || id === ID_CCE)) return element;
        first ??= element;
      } else if (isLone(id) && isLone(element.id)) standIn ??= element;
    }
    return first ?? standIn;
  }
}

const isLone = (id: number): boolean => id === ID_SCE || id === ID_LFE;

import type { BitReader } from '../../../common/bit-reader.js';
import type { AacConfig } from '../../../formats/aac/config.js';
import { ID_SCE } from '../../../formats/aac/layout.js';
import type { Reduction } from '../../codec.js';
import type { RawBlock } from '../core-coder/block.js';
import type { Channel, Element, Elements } from '../core-coder/elements.js';
import { type Arena, constants, kernel } from '../kernel.js';
import { StereoMixer } from '../ps/mixer.js';
import { CORE_BANDS, QMF_BANDS } from './bands.js';
import { synthesisBank } from './banks.js';
import { SbrElement } from './element.js';
import { Replicator } from './replicator.js';

/** A band's filter reaches this far into its neighbours, in bands. */
const BAND_OVERLAP = 0.5;

/** How many QMF bands hold what lies below `bandwidth` Hz. */
export const bandsBelow = (bandwidth: number, coreRate: number): number =>
  (bandwidth / coreRate) * QMF_BANDS + BAND_OVERLAP;

/** The bands that make a track's samples: only half of them for down-sampled SBR, whose output has the core's rate. */
export const outputBands = ({ coreRate, sbrRate }: AacConfig): number =>
  sbrRate === coreRate ? CORE_BANDS : QMF_BANDS;

/** A track's spectral band replication and parametric stereo: from its channels' core samples to their final ones. */
export class Sbr {
  private readonly elements = new Map<Element, SbrElement>();
  private readonly channels = new Map<Channel, { replicator: Replicator; past: number }>();
  private readonly mixer?: StereoMixer;
  private readonly slots: number;
  private readonly bands: number;
  private readonly bank: number;
  private readonly neededBands: number;
  private index = 0;
  /** How many channels of the block in hand have been added up. */
  private summed = 0;

  constructor(
    config: AacConfig,
    private readonly places: Elements,
    arena: Arena,
    /** Whether a block with one channel gives two. */
    widens: boolean,
    /** Whether the first channel's `output` is to be the sum of all. */
    private readonly sums: boolean,
    reduction?: Reduction,
  ) {
    this.slots = config.frameLength / CORE_BANDS;
    this.bands = outputBands(config) / (reduction?.step ?? 1);
    this.bank = synthesisBank(this.bands);
    this.neededBands = bandsBelow(reduction?.bandwidth ?? Infinity, config.coreRate);
    if (widens) this.mixer = new StereoMixer(arena, this.slots);
    for (const element of places.all) {
      const mayHaveStereo = widens && element.id === ID_SCE && config.hasPs !== false;
      this.elements.set(
        element,
        new SbrElement(element.channels.length, 2 * config.coreRate, this.slots, mayHaveStereo),
      );
      for (const channel of element.channels) {
        if (this.channels.has(channel)) continue;
        const past = arena.take(constants().SYNTHESIS_PAST_BYTES);
        this.channels.set(channel, { replicator: new Replicator(arena, this.slots), past });
      }
    }
  }

  /** Reads the payloads of the track's block number `index`. Gives what was wrong with one, if anything. */
  read(bits: BitReader, block: RawBlock, index: number): string | undefined {
    const resume = bits.position;
    let damage;
    this.index = index;
    for (const element of block.elements) this.dataOf(element).isActive = false;
    for (const payload of block.sbr) damage = this.dataOf(payload.element).read(bits, payload, index) ?? damage;
    bits.position = resume;
    return damage;
  }

  /** Whether each of the last block's payloads had a header to go by. */
  isSetUp({ sbr }: RawBlock): boolean {
    return sbr.length > 0 && sbr.every(({ element }) => this.dataOf(element).isActive);
  }

  /** Takes over the headers that another decoder of the track has read. */
  presume(other: Sbr): void {
    const others = [...other.elements.values()];
    [...this.elements.values()].forEach((element, index) => element.presume(others[index]));
  }

  /** Replaces the `output` of the elements' channels. Without `isAlone`, one channel is never made two. */
  apply(elements: Element[], isAlone: boolean): void {
    const { BANDS, OTHER_BANDS } = constants();
    const [left, right] = this.places.channels;
    this.summed = 0;
    for (const element of elements) {
      const { setup, isActive, channels, stereo } = this.dataOf(element);
      const hasStereo = isAlone && stereo?.isReady === true;
      element.channels.forEach((channel, side) => {
        const { replicator } = this.stateOf(channel);
        if (!setup || !isActive) replicator.pass(channel.output);
        // Parametric stereo finds transients by the power of wide bands, so it needs them all.
        else if (setup.bands.low >= this.neededBands && !hasStereo) replicator.pass(channel.output, setup.bands.low);
        else replicator.replicate(channel.output, setup, channels[side], side, this.index * this.slots);
        if (!this.mixer || !isAlone || element.id !== ID_SCE) return this.give(BANDS, channel);
        if (hasStereo) this.mixer.apply(stereo);
        this.give(hasStereo ? OTHER_BANDS : BANDS, right);
        this.give(BANDS, left);
      });
    }
    if (this.sums) this.join(OTHER_BANDS, left);
  }

  private give(rows: number, channel: Channel): void {
    if (!this.sums) return this.join(rows, channel);
    kernel.exports.addRows(rows, constants().OTHER_BANDS, this.bands, this.summed++ === 0);
  }

  private join(rows: number, channel: Channel): void {
    kernel.exports.joinBands(this.bank, this.stateOf(channel).past, rows, channel.output, this.slots);
  }

  private dataOf(element: Element): SbrElement {
    return this.elements.get(element) as SbrElement;
  }

  private stateOf(channel: Channel): { replicator: Replicator; past: number } {
    return this.channels.get(channel) as { replicator: Replicator; past: number };
  }
}

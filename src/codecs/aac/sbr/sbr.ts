import type { BitReader } from '../../../common/bit-reader.js';
import type { AacConfig } from '../../../formats/aac/config.js';
import { ID_SCE } from '../../../formats/aac/layout.js';
import type { RawBlock } from '../core-coder/block.js';
import { type Channel, type Element, type Elements, TWO_BLOCKS_BYTES } from '../core-coder/elements.js';
import { type Arena, constants, heap, kernel } from '../kernel.js';
import { StereoMixer } from '../ps/mixer.js';
import type { StereoParameters } from '../ps/parameters.js';
import { CORE_BANDS, QMF_BANDS } from './bands.js';
import { synthesisBank } from './banks.js';
import { SbrElement } from './element.js';
import { Replicator } from './replicator.js';

/** Further than this many bands from its own, what a band's filter lets through no longer counts. */
const BAND_REACH = 2.5;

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
  /** Until the two sides have differed, one synthesis serves both. */
  private sidesDiffer = false;

  constructor(
    config: AacConfig,
    private readonly places: Elements,
    arena: Arena,
    /** Whether a block with one channel gives two. */
    widens: boolean,
    /** Whether the first channel's `output` is to be the sum of all. */
    private readonly sums: boolean,
    /** Replication that lies wholly above this frequency is left out. */
    bandwidth = Infinity,
  ) {
    this.slots = config.frameLength / CORE_BANDS;
    // Down-sampled SBR has the core's rate.
    this.bands = config.sbrRate === config.coreRate ? CORE_BANDS : QMF_BANDS;
    this.bank = synthesisBank(this.bands);
    this.neededBands = (bandwidth / config.coreRate) * QMF_BANDS + BAND_REACH;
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

  /** Replaces the `output` of the elements' channels. `isAlone` says that the block has one channel to play. */
  apply(elements: Element[], isAlone: boolean): void {
    this.summed = 0;
    this.sidesDiffer ||= !isAlone;
    for (const element of elements) {
      const { setup, isActive, channels, stereo } = this.dataOf(element);
      const isWidened = this.mixer !== undefined && isAlone && element.id === ID_SCE;
      const parameters = isWidened && stereo?.isReady ? stereo : undefined;
      // Parametric stereo finds transients by the power of wide bands, so it needs them all.
      const needed = parameters ? QMF_BANDS : this.neededBands;
      element.channels.forEach((channel, side) => {
        const { replicator } = this.stateOf(channel);
        if (!setup || !isActive) replicator.pass(channel.output);
        else replicator.replicate(channel.output, setup, channels[side], side, this.index * this.slots, needed);
        if (isWidened) this.widen(parameters);
        else this.give(constants().BANDS, channel);
      });
    }
    if (this.sums) this.join(constants().OTHER_BANDS, this.places.channels[0]);
  }

  /** Gives both sides from the one channel in hand. */
  private widen(parameters: StereoParameters | undefined): void {
    const { BANDS, OTHER_BANDS, SYNTHESIS_PAST_BYTES } = constants();
    const [left, right] = this.places.channels;
    if (parameters) this.mixer?.apply(parameters);
    if ((this.sidesDiffer ||= parameters !== undefined) || this.sums) {
      this.give(parameters ? OTHER_BANDS : BANDS, right);
      return this.give(BANDS, left);
    }
    this.join(BANDS, left);
    const { past } = this.stateOf(left);
    heap().bytes.copyWithin(this.stateOf(right).past, past, past + SYNTHESIS_PAST_BYTES);
    heap().bytes.copyWithin(right.output, left.output, left.output + TWO_BLOCKS_BYTES);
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

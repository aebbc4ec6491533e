import type { BitReader } from '../../common/bit-reader.js';
import { AudioError, corrupt, unsupported } from '../../common/errors.js';
import { ADTS_CRC_SIZE, adtsFraming } from '../../formats/aac/adts-header.js';
import { type AacConfig, AOT_LTP } from '../../formats/aac/config.js';
import { ID_CCE } from '../../formats/aac/layout.js';
import type { Packet } from '../../formats/format.js';
import { channelStarts, type Decoder, type Pcm, type Reduction } from '../codec.js';
import type { DecoderState } from '../state-slot.js';
import { beginPacket, type RawBlock, readBlock } from './core-coder/block.js';
import { CoreCoder } from './core-coder/core-coder.js';
import { addCouplings } from './core-coder/coupling.js';
import { Elements } from './core-coder/elements.js';
import { formatTables } from './core-coder/format.js';
import { Arena, constants, FULL_SCALE, heap, kernel, slot } from './kernel.js';
import { Sbr } from './sbr/sbr.js';

const MAX_BLOCKS_IN_PACKET = 4;

export interface AacPacket extends Packet {
  /** Set in a pre-roll if only its parameters are needed, and no samples. */
  isMute?: boolean;
}

/** The samples that a block gives. */
export const blockFrames = ({ frameLength, coreRate, sbrRate = coreRate }: AacConfig): number =>
  (frameLength * sbrRate) / coreRate;

/** Decodes packets that are each a raw data block or a whole ADTS frame. */
export class AacDecoder implements Decoder {
  private readonly format: number;
  private readonly places: Elements;
  private readonly sbr?: Sbr;
  private readonly state: DecoderState;
  private core?: CoreCoder;
  /** Whether the channels are added up before their last transform. Long-term prediction and coupling need them apart. */
  private readonly sumsEarly: boolean;
  private readonly frames: number;
  /** Where a packet's samples go, and how: two channels interleaved, and any other number one after the other. */
  private readonly result: number;
  private readonly starts: number[];
  private readonly stride: number;

  constructor(
    private readonly config: AacConfig,
    private readonly channels: number,
    private readonly reduction?: Reduction,
  ) {
    const arena = new Arena(kernel.exports.stateAddress());
    const isMixed = reduction?.mono === true && channels > 1;
    this.format = formatTables(config);
    this.places = new Elements(config, arena);
    this.sumsEarly = isMixed && config.objectType !== AOT_LTP && config.couplingTags.length === 0;
    if (config.sbrRate) {
      this.sbr = new Sbr(config, this.places, arena, channels === 2, this.sumsEarly, reduction?.bandwidth);
    }
    this.frames = blockFrames(config) / (reduction?.step ?? 1);
    const outputs = isMixed ? 1 : channels;
    const room = MAX_BLOCKS_IN_PACKET * this.frames;
    this.result = arena.take(4 * room * outputs);
    this.stride = outputs === 2 ? 2 : 1;
    this.starts = channelStarts(outputs, outputs === 2 ? 1 : room, this.result >> 2);
    this.state = slot.open(arena.size);
  }

  decode({ data, position, isMute }: AacPacket): Pcm {
    let frames = 0;
    let damage: string | undefined;
    this.readPacket(data, position, (block, bits, index) => {
      this.checkChannels(block, bits.position === 8 * data.length);
      if (this.sbr) damage = this.sbr.read(bits, block, index) ?? damage;
      else if (block.sbr.length > 0 && !this.config.deniesSbr) {
        damage = 'An AAC frame has spectral band replication, and its track has none';
      }
      if (isMute) return;
      this.synthesise(block);
      this.give(frames);
      frames += this.frames;
    });
    return { data: heap().floats, frames, starts: this.starts, stride: this.stride, scale: 1, damage };
  }

  /** SBR's noise and sines count their phases from the first header. */
  recall(opening: Packet[]): void {
    const earlier = new AacDecoder(this.config, this.channels);
    const sbr = earlier.sbr as Sbr;
    let isSetUp = false;
    for (let next = 0; next < opening.length && !isSetUp; next++) {
      earlier.skim(opening[next].data, opening[next].position, (block, bits, index) => {
        sbr.read(bits, block, index);
        isSetUp = sbr.isSetUp(block);
      });
    }
    earlier.close();
    this.sbr?.presume(sbr);
  }

  /** Reads a packet's blocks without decoding them. Damage is left for whoever decodes them to report. */
  skim(...packet: Parameters<AacDecoder['readPacket']>): void {
    try {
      this.readPacket(...packet);
    } catch (error) {
      if (!(error instanceof AudioError) || error.code !== 'CORRUPT') throw error;
    }
  }

  close(): void {
    this.state.close();
  }

  /** Hands each block to `use`, with its number in the track, while its spectra are in the kernel. */
  private readPacket(
    data: Uint8Array,
    position: number,
    use: (block: RawBlock, bits: BitReader, index: number) => void,
  ): void {
    this.state.enter();
    const header = adtsFraming.parse(data, 0);
    const bits = beginPacket(this.format, data, header?.bodyStart ?? 0);
    const first = Math.floor(position / blockFrames(this.config));
    for (let index = first; index < first + (header?.blocks ?? 1); index++) {
      use(readBlock(bits, this.places, index), bits, index);
      if (header?.hasCrc) bits.position += 8 * ADTS_CRC_SIZE;
    }
  }

  private checkChannels({ channels }: RawBlock, fillsPacket: boolean): void {
    if (channels === this.channels || (channels === 1 && this.channels === 2)) return;
    // Damage can make a mono frame read as a pair, but hardly as one of just its length.
    if (channels === 2 && this.channels === 1 && fillsPacket) {
      throw unsupported('An AAC track that changes from 1 to 2 channels part-way');
    }
    throw corrupt(`An AAC frame's ${channels} channels are not the ${this.channels} of its track`);
  }

  /** Leaves the block's samples in the channels' `output`. */
  private synthesise(block: RawBlock): void {
    const { sbr, places, channels } = this;
    const core = (this.core ??= new CoreCoder(this.config, this.reduction?.step ?? 1));
    const { elements, couplings } = block;
    core.restoreSpectra(block);
    const isDoubled = !sbr && block.channels < channels;
    if (isDoubled) {
      const [left, right] = places.channels;
      heap().bytes.copyWithin(right.block, left.block, left.block + constants().CHANNEL_BYTES);
    }
    if (this.sumsEarly && !sbr) return core.transformSum(places.channels);

    for (const element of elements) for (const channel of element.channels) core.transform(channel);
    if (isDoubled) core.transform(places.channels[1]);
    sbr?.apply(elements, block.channels === 1);
    if (couplings.length === 0) return;
    for (const element of elements) if (element.id !== ID_CCE) addCouplings(couplings, element, 'samples', this.frames);
    if (block.channels < channels) {
      const single = elements.filter(({ id }) => id !== ID_CCE)[0];
      addCouplings(couplings, { ...single, channels: [places.channels[1]] }, 'samples', this.frames);
    }
  }

  /** Puts them in the result, from its frame `at` on. */
  private give(at: number): void {
    const { addScaled, copyScaled, interleaveScaled } = kernel.exports;
    const { frames, starts } = this;
    const { channels } = this.places;
    const isMixed = starts.length < this.channels;
    if (isMixed && !this.sumsEarly) {
      for (const { output } of channels.slice(1)) addScaled(output, channels[0].output, frames, 1);
    }
    const gain = 1 / FULL_SCALE / (isMixed ? this.channels : 1);
    const isFinite =
      starts.length === 2
        ? interleaveScaled(channels[0].output, channels[1].output, this.result + 8 * at, frames, gain)
        : starts.every((start, index) => copyScaled(channels[index].output, 4 * (start + at), frames, gain));
    if (!isFinite) throw corrupt('An AAC frame is damaged: its samples overflow');
  }
}

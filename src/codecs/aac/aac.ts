import { NO_BYTES } from '../../common/bytes.js';
import { AudioError, corrupt } from '../../common/errors.js';
import { ADTS_CRC_SIZE, adtsFraming } from '../../formats/aac/adts-header.js';
import type { AacCodecConfig } from '../../formats/aac/bitstream.js';
import { type AacConfig, AOT_LC, parseAacConfig } from '../../formats/aac/config.js';
import { elementChannels, type ElementLayout, layoutChannels } from '../../formats/aac/layout.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import { channelStarts, type Codec, type Decoder, type Pcm } from '../codec.js';
import { type Block, Faad } from './faad.js';

/** A block's output depends on the overlap and the window shape of the block before. */
const LC_PREROLL_BLOCKS = 2;
/** SBR is mute until its next header, which encoders send about twice a second. */
const SBR_PREROLL_BLOCKS = 32;
/** Main profile resets each predictor at least this often. Long-term prediction has faded by then. */
const PREDICTION_PREROLL_BLOCKS = 240;

/** The stream's header, with the SBR that `inspect` found. */
function configOf({ headers = [], rate }: CodecConfig): AacConfig {
  const config = parseAacConfig(headers[0] ?? NO_BYTES);
  return rate > config.coreRate ? { ...config, sbrRate: rate } : config;
}

const blockFrames = ({ frameLength, coreRate, sbrRate = coreRate }: AacConfig): number =>
  (frameLength * sbrRate) / coreRate;

/** For each channel in WAV order, its index among the elements `ids`; undefined if those are not the layout's. */
function channelOrder(layout: ElementLayout, ids: number[]): number[] | undefined {
  let next = 0;
  const found = ids.map((id) => ({ id, first: (next += elementChannels(id)) - elementChannels(id) }));
  const order: number[] = [];
  for (const { id, tag } of layout) {
    const rank = layout.filter((other) => other.id === id && other.tag < tag).length;
    const element = found.filter((other) => other.id === id)[rank];
    if (!element) return undefined;
    order.push(...channelStarts(elementChannels(id), 1, element.first));
  }
  return order;
}

class AacDecoder implements Decoder {
  private readonly config: AacConfig;
  private readonly faad: Faad;
  private readonly channels: number;
  private readonly frames: number;
  /** Kept from block to block, as FAAD refuses a change of elements and seldom moves its output. */
  private placement?: { start: number; channels: number; starts: number[] };

  constructor(codec: CodecConfig) {
    this.config = configOf(codec);
    this.faad = new Faad(this.config);
    this.channels = codec.channels;
    this.frames = blockFrames(this.config);
  }

  decode({ data, position }: Packet): Pcm {
    const index = Math.floor(position / this.frames);
    const header = adtsFraming.parse(data, 0);
    if (!header) return this.pcmOf(this.faad.decode(data, index));
    if (header.blocks === 1) return this.pcmOf(this.faad.decode(data.subarray(header.bodyStart), index));

    // Only decoding a block shows where the next starts.
    const { channels, frames } = this;
    const joined = new Float32Array(header.blocks * frames * channels);
    for (let count = 0, from = header.bodyStart, to = 0; count < header.blocks; count++) {
      const block = this.faad.decode(data.subarray(from), index + count);
      const { starts, stride } = this.pcmOf(block);
      for (let i = 0; i < frames; i++) for (const start of starts) joined[to++] = block.data[start + i * stride];
      from += block.size + (header.hasCrc ? ADTS_CRC_SIZE : 0);
    }
    return {
      data: joined,
      frames: header.blocks * frames,
      starts: channelStarts(channels, 1),
      stride: channels,
      scale: 1,
    };
  }

  close(): void {
    this.faad.close();
  }

  private pcmOf({ data, start, frames, channels }: Block): Pcm {
    if (frames !== this.frames) throw corrupt('An AAC frame has spectral band replication, and its track has none');
    if (this.placement?.start !== start || this.placement.channels !== channels) {
      this.placement = { start, channels, starts: this.orderOf(channels).map((channel) => start + channel) };
    }
    return { data, frames, starts: this.placement.starts, stride: channels, scale: 1 };
  }

  private orderOf(channels: number): number[] {
    if (channels === 1 && this.channels === 2) return [0, 0];
    if (channels === this.channels) {
      const order =
        channels <= 2 ? channelStarts(channels, 1) : channelOrder(this.config.layout, this.faad.elementIds());
      if (order) return order;
    }
    throw corrupt(`An AAC frame's ${channels} channels are not the ${this.channels} of its track`);
  }
}

/** Decodes a packet to see what the header need not say: SBR, and whether there are one or two channels after all. */
function inspect(codec: AacCodecConfig, packet: Uint8Array): AacCodecConfig {
  const config = configOf(codec);
  let faad: Faad | undefined;
  try {
    faad = new Faad(config);
    const { frames, channels } = faad.decode(packet.subarray(adtsFraming.parse(packet, 0)?.bodyStart), 0);
    const rate = (config.coreRate * frames) / config.frameLength;
    if (channels > 2 || layoutChannels(config.layout) > 2) return { ...codec, rate };
    const hasSbr = rate > config.coreRate || config.sbrRate !== undefined;
    const mayHavePs = channels === 1 && hasSbr && config.hasPs !== false;
    return { ...codec, rate, channels: mayHavePs ? 2 : channels, hasPs: mayHavePs && (config.hasPs ?? faad.hasPs()) };
  } catch (error) {
    // A damaged packet or a missing package is reported when the audio is read.
    if (error instanceof AudioError) return codec;
    throw error;
  } finally {
    faad?.close();
  }
}

/** AAC and HE-AAC, by FAAD2 from the optional package. A packet is a raw data block or a whole ADTS frame. */
export const aacCodec: Codec = {
  names: ['aac'],
  seeksApproximately: true,
  preroll(codec) {
    const config = configOf(codec);
    const hasSbr = config.sbrRate !== undefined;
    const blocks =
      config.objectType !== AOT_LC ? PREDICTION_PREROLL_BLOCKS : hasSbr ? SBR_PREROLL_BLOCKS : LC_PREROLL_BLOCKS;
    return blocks * blockFrames(config);
  },
  inspect,
  createDecoder: (codec) => new AacDecoder(codec),
};

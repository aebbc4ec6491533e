import { corrupt } from '../../common/errors.js';
import { Kernel } from '../../dsp/wasm.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import { MPEG_MAX_FRAME_SIZE } from '../../formats/mpeg/header.js';
import { channelStarts, type Codec, type Decoder, type Needs, type Pcm, type Reduction } from '../codec.js';
import { StateSlot } from '../state-slot.js';
import { checkedHeader, lastFrames, LEAST_MPEG1_RATE, mainDataSize, mpegPreroll } from './frames.js';
import { wasmBase64 } from './generated/layer3.js';

/** The exports of kernels/layer3.ts. */
interface Layer3Kernel {
  inputAddress(): number;
  outputAddress(): number;
  stateAddress(): number;
  stateSize(): number;
  decodeFrame(
    word: number,
    sideInfo: number,
    mainData: number,
    end: number,
    channels: number,
    subbands: number,
    step: number,
  ): number;
}

const kernel = new Kernel<Layer3Kernel>(wasmBase64);
const slot = new StateSlot(kernel, () => kernel.exports.stateAddress());

const SUBBANDS = 32;
const STEPS = [4, 2] as const;
/** A granule's samples depend on the filter history that the one before it left, and that on the overlap of another. */
const HISTORY_GRANULES = 2;
/** Leaving out fewer subbands than this saves less than it costs to decode the edges of a range twice. */
const LEAST_SUBBANDS_SAVED = 8;

/** By the kernel's `Fault`. */
const DAMAGE = [
  undefined,
  'An MP3 frame has impossible side information',
  'The frames that held the data of an MP3 frame are missing',
  'The Huffman data of an MP3 frame is damaged',
];

/** How many subbands reach below a frequency. Each one's filter reaches half a subband beyond its edges. */
function subbandsBelow(frequency: number, rate: number): number {
  return Math.min(SUBBANDS, Math.ceil((frequency * 2 * SUBBANDS) / rate + 0.5));
}

function reduce({ rate, channels }: CodecConfig, needs: Needs): Reduction | undefined {
  const mono = needs.mono && channels > 1;
  const subbands = subbandsBelow(needs.bandwidth, rate);
  if (!mono && SUBBANDS - subbands < LEAST_SUBBANDS_SAVED) return undefined;
  const step = STEPS.find((step) => step <= needs.maxStep && subbands * step <= SUBBANDS) ?? 1;
  return { mono, bandwidth: needs.bandwidth, step, offset: 0 };
}

class Layer3Decoder implements Decoder {
  private readonly exports = kernel.exports;
  private readonly state = slot.open(this.exports.stateSize());
  private readonly input = this.exports.inputAddress();
  private readonly subbands: number;
  private readonly step: number;
  private readonly pcm: Pcm;
  private readonly bytes: Uint8Array;

  constructor(
    private readonly config: CodecConfig,
    reduction?: Reduction,
  ) {
    const channels = reduction?.mono ? 1 : config.channels;
    this.subbands = subbandsBelow(reduction?.bandwidth ?? Infinity, config.rate);
    this.step = reduction?.step ?? 1;
    // Every state has the same size, so the memory does not grow after this, and views of it last.
    const heap = this.state.enter();
    const starts = channelStarts(channels, 1, this.exports.outputAddress() / 4);
    this.bytes = new Uint8Array(heap);
    this.pcm = { data: new Float32Array(heap), frames: 0, starts, stride: channels, scale: 1, damage: undefined };
  }

  decode({ data }: Packet): Pcm {
    const { pcm, step } = this;
    const header = checkedHeader(data, this.config);
    const { word, bodyStart, size } = header;
    if (header.layer !== 3 || size > MPEG_MAX_FRAME_SIZE || mainDataSize(header) < 0) {
      throw corrupt('An MPEG frame of an MP3 track has another layer, or an impossible size');
    }
    this.state.enter();
    this.bytes.set(data.length === size ? data : data.subarray(0, size), this.input);
    const mainData = bodyStart + header.sideInfoSize;
    pcm.damage = DAMAGE[this.exports.decodeFrame(word, bodyStart, mainData, size, pcm.stride, this.subbands, step)];
    pcm.frames = header.samples / step;
    return pcm;
  }

  close(): void {
    this.state.close();
  }
}

/** MPEG audio Layer III. */
export const layer3Codec: Codec = {
  names: ['mp3'],
  preroll: mpegPreroll,
  trimPreroll: (packets, config) =>
    lastFrames(packets, HISTORY_GRANULES / (config.rate < LEAST_MPEG1_RATE ? 1 : 2), config),
  reduce,
  createDecoder: (config, reduction) => new Layer3Decoder(config, reduction),
};

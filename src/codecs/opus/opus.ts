import { library } from '#vendor/libopus';
import { corrupt } from '../../common/errors.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import {
  OPUS_MAX_PACKET_SAMPLES,
  OPUS_RATE,
  type OpusHead,
  parseOpusHead,
  VORBIS_ORDER_FAMILY,
} from '../../formats/xiph/opus.js';
import { channelStarts, type Codec, type Decoder, type Pcm } from '../codec.js';
import { type CoreApi, Engine } from '../engine/engine.js';
import { compileVendored } from '../engine/vendored.js';
import { vorbisChannelOrder } from '../vorbis/channel-order.js';

interface LibOpus extends CoreApi {
  create(rate: number, channels: number, streams: number, coupled: number, mapping: number, skip: 0, stereo: 0): number;
  decode(handle: number, input: number, length: number, output: number): number;
}

const engine = new Engine<LibOpus>({
  load: () => compileVendored(library),
  imports: { a: Math.cos },
  bind: ({ g, h, i, j, k }) => ({ memory: g, start: h, create: i, malloc: j, decode: k }) as LibOpus,
});

/** RFC 7845, section 6. */
const MAX_PACKET_BYTES_PER_STREAM = 61440;
/** The table-of-contents byte of one 10 ms frame. With no data after it, it asks for concealment. */
const TEN_MILLISECONDS = 30 << 3;

class OpusDecoder implements Decoder {
  private readonly session = engine.open();
  private readonly head: OpusHead;
  private readonly order: number[];
  private readonly heap: { handle: number; input: number; output: number };

  constructor({ headers = [] }: CodecConfig) {
    this.head = parseOpusHead(headers[0]);
    const { channels, family, streams, coupledStreams, mapping } = this.head;
    this.order = family === VORBIS_ORDER_FAMILY ? vorbisChannelOrder(channels) : channelStarts(channels, 1);
    this.heap = this.session.run(({ api, bytes }) => {
      const input = api.malloc(streams * MAX_PACKET_BYTES_PER_STREAM);
      const output = api.malloc(channels * OPUS_MAX_PACKET_SAMPLES * 4);
      bytes.set(mapping, input);
      return { input, output, handle: api.create(OPUS_RATE, channels, streams, coupledStreams, input, 0, 0) };
    });
  }

  decode({ data }: Pick<Packet, 'data'>): Pcm {
    const { handle, input, output } = this.heap;
    if (data.length > this.head.streams * MAX_PACKET_BYTES_PER_STREAM) throw corrupt('An Opus packet is too large');
    return this.session.run(({ api, bytes, floats }) => {
      bytes.set(data, input);
      const frames = api.decode(handle, input, data.length, output);
      if (frames < 0) throw corrupt('An Opus packet is damaged');
      const starts = this.order.map((channel) => (output >> 2) + channel * frames);
      return { data: floats, frames, starts, stride: 1, scale: this.head.gain };
    });
  }

  conceal(): Pcm {
    // Every stream but the last has a length after its table of contents.
    return this.decode({
      data: new Uint8Array(2 * this.head.streams - 1).map((_, i) => (i % 2 ? 0 : TEN_MILLISECONDS)),
    });
  }

  close(): void {
    this.session.close();
  }
}

/** Opus, by libopus. Its one header is the `OpusHead`. */
export const opusCodec: Codec = {
  names: ['opus'],
  seeksApproximately: true,
  // The usual 80 ms leaves errors of 1e-2. On a low note, CELT's pitch filter takes 170 ms to cut them by a factor of ten.
  preroll: () => 0.75 * OPUS_RATE,
  createDecoder: (config) => new OpusDecoder(config),
};

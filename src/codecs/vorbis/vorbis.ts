import { library } from '#vendor/libvorbis';
import { equalBytes } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import { vorbisBlockSizes } from '../../formats/xiph/vorbis.js';
import type { Codec, Decoder, Pcm } from '../codec.js';
import { type Core, type CoreApi, Engine, type HeapImage, type Session } from '../engine/engine.js';
import { compileVendored } from '../engine/vendored.js';
import { vorbisChannelOrder } from './channel-order.js';

interface LibVorbis extends CoreApi {
  create(...addresses: number[]): number;
  sendHeader(handle: number, isFirst: number): void;
  startSynthesis(handle: number): void;
  decode(handle: number): void;
}

const engine = new Engine<LibVorbis>({
  load: () => compileVendored(library),
  imports: { a: Math.cos, b: Math.atan, c: Math.sin, g: Math.pow, h: Math.log, i: Math.exp },
  bind: ({ l, m, n, o, p, q, r }) =>
    ({ memory: l, start: m, create: n, malloc: o, sendHeader: p, startSynthesis: q, decode: r }) as LibVorbis,
});

/** The words through which the core takes and gives values, in the order of `create`'s arguments. */
const [INPUT_LENGTH, OUTPUTS, CHANNELS, RATE, FRAMES, ERRORS] = [0, 1, 2, 3, 4, 5];
const MAX_ERRORS = 32;
const ERROR_COUNT = ERRORS + MAX_ERRORS;
const PACKET_BYTES_PER_CHANNEL = 32768;

/** A decoder that has read a pair of headers. */
interface Prepared {
  headers: Uint8Array[];
  image: HeapImage;
  handle: number;
  input: number;
  inputSize: number;
  /** The index of the first shared word. */
  shared: number;
}

/** Building the codebooks takes as long as decoding a short clip, and the files of a dataset share a few set-ups. */
const recent: Prepared[] = [];
const MAX_RECENT = 8;

function preparedFor({ headers = [], channels }: CodecConfig): Prepared {
  const index = recent.findIndex((entry) => entry.headers.every((header, i) => equalBytes(header, headers[i])));
  const entry = index >= 0 ? recent.splice(index, 1)[0] : prepare(headers, channels);
  recent.unshift(entry);
  recent.splice(MAX_RECENT);
  return entry;
}

function prepare([identification, setup]: Uint8Array[], channels: number): Prepared {
  return engine.prepare((core) => {
    const { api, words } = core;
    const inputSize = Math.max(identification.length, setup.length, (channels + 1) * PACKET_BYTES_PER_CHANNEL);
    const input = api.malloc(inputSize);
    const shared = api.malloc((ERROR_COUNT + 1) * 4) >> 2;
    const outputs = [INPUT_LENGTH, OUTPUTS, CHANNELS, RATE, FRAMES, ERRORS, ERROR_COUNT];
    const handle = api.create(input, ...outputs.map((word) => (shared + word) * 4), MAX_ERRORS);
    const check = (): void => {
      if (words[shared + ERROR_COUNT] > 0) throw corrupt('The Vorbis headers are damaged');
    };
    // The core supplies an empty comment header by itself.
    for (const header of [identification, setup]) {
      setInput(core, { input, shared }, header);
      api.sendHeader(handle, Number(header === identification));
      check();
    }
    api.startSynthesis(handle);
    check();
    return { handle, input, inputSize, shared, headers: [identification.slice(), setup.slice()] };
  });
}

function setInput({ bytes, words }: Core<LibVorbis>, at: Pick<Prepared, 'input' | 'shared'>, packet: Uint8Array): void {
  bytes.set(packet, at.input);
  words[at.shared + INPUT_LENGTH] = packet.length;
}

class VorbisDecoder implements Decoder {
  private readonly prepared: Prepared;
  private readonly session: Session<LibVorbis>;
  private readonly order: number[];

  constructor(config: CodecConfig) {
    this.prepared = preparedFor(config);
    this.session = engine.open(this.prepared.image);
    this.order = vorbisChannelOrder(config.channels);
  }

  decode({ data }: Packet): Pcm {
    const { handle, inputSize, shared } = this.prepared;
    return this.session.run((core) => {
      const { api, words, floats } = core;
      // Encoders pad packets to hold a minimum bitrate; the audio in one is far smaller than the buffer.
      setInput(core, this.prepared, data.length > inputSize ? data.subarray(0, inputSize) : data);
      api.decode(handle);
      if (words[shared + ERROR_COUNT] > 0) throw corrupt('A Vorbis packet is damaged');
      const outputs = words[shared + OUTPUTS] >> 2;
      const starts = this.order.map((channel) => words[outputs + channel] >> 2);
      return { data: floats, frames: words[shared + FRAMES], starts, stride: 1, scale: 1 };
    });
  }

  close(): void {
    this.session.close();
  }
}

/** Vorbis, by libvorbis. Its headers are the identification and the set-up header. */
export const vorbisCodec: Codec = {
  names: ['vorbis'],
  // A packet's samples need the one packet before it.
  preroll: ({ headers = [] }) => vorbisBlockSizes(headers[0])[1],
  trimPreroll: (packets) => packets.slice(-1),
  createDecoder: (config) => new VorbisDecoder(config),
};

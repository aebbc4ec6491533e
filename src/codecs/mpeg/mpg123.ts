import { library } from '#vendor/mpg123';
import { corrupt } from '../../common/errors.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import {
  MPEG_BITRATE_STEP,
  MPEG_MAX_FRAME_SIZE,
  MPEG_NO_CRC_BIT,
  type MpegHeader,
  parseMpegHeader,
} from '../../formats/mpeg/header.js';
import type { Codec, Decoder, Pcm } from '../codec.js';
import { type Core, type CoreApi, Engine, type HeapImage, type Session } from '../engine/engine.js';
import { compileVendored } from '../engine/vendored.js';
import { checkedHeader, lastFrames, mainDataBegin, mainDataSize, mpegPreroll } from './frames.js';

interface Mpg123 extends CoreApi {
  create(handleOut: number, gapless: number): number;
  feed(handle: number, input: number, length: number): number;
  read(handle: number, output: number, capacity: number, framesOut: number, rateOut: number, errorOut: number): number;
}

const engine = new Engine<Mpg123>({
  load: () => compileVendored(library),
  imports: {},
  bind: ({ k, l, m, p, q, r }) => ({ memory: k, start: l, malloc: m, create: p, feed: q, read: r }) as Mpg123,
});

const MPG123_NEW_FORMAT = -11;
/** The flags that the core gives its handle, and the one among them that keeps mpg123 from sizing free-format frames. */
const HANDLE_FLAGS = 0x422828;
const MPG123_NO_READAHEAD = 0x400000;
/** Two stereo frames. */
const OUTPUT_VALUES = 4 * 1152;
/** The synthesis filter's ring buffer is back at its start after this many frames, in every layer. */
const RING_FRAMES = 8;
/** A frame's output depends on the overlap and the filter history of this many frames before it. */
const HISTORY_FRAMES = 2;
/** mpg123 misreads a frame that has fewer bytes of main data than this, counting those from the reservoir. */
const LEAST_MAIN_DATA = 4;

/** A handle and its buffers, the same for every stream. */
interface Prepared {
  image: HeapImage;
  handle: number;
  input: number;
  output: number;
  results: number;
}

let prepared: Prepared | undefined;

function prepare(): Prepared {
  return engine.prepare(({ api, words }) => {
    const [input, output, results] = [MPEG_MAX_FRAME_SIZE, OUTPUT_VALUES * 4, 12].map((size) => api.malloc(size));
    api.create(results, 0);
    return { handle: words[results >> 2], input, output, results };
  });
}

class MpegDecoder implements Decoder {
  private readonly prepared = (prepared ??= prepare());
  private readonly session: Session<Mpg123> = engine.open(this.prepared.image);
  private started = false;
  /** The main data fed so far, in bytes. */
  private reservoir = 0;
  /** The last four bytes of it. */
  private tail = 0;

  constructor(private readonly config: CodecConfig) {}

  decode({ data, position }: Packet): Pcm {
    const header = checkedHeader(data, this.config);
    const { channels } = header;
    return this.session.run((core) => {
      if (!this.started) this.alignRing(core, header, position);
      core.bytes.set(data.length === header.size ? data : data.subarray(0, header.size), this.prepared.input);
      if (header.layer === 3) this.guardReservoir(core, data, header);
      const frames = this.decodeInput(core, header.layer === 3 ? this.widenIfTiny(core, header) : header.size);
      if (frames !== header.samples) throw corrupt('An MPEG frame cannot be decoded');
      // mpg123 always gives two channels: interleaved at the start of the handle, and planar in `output`.
      const { handle, output } = this.prepared;
      const starts = channels === 1 ? [output >> 2] : [handle >> 2, (handle >> 2) + 1];
      return { data: core.floats, frames, starts, stride: channels, scale: 1 };
    });
  }

  close(): void {
    this.session.close();
  }

  /**
   * Rounding depends on where the ring buffer stands, so silent frames put it where it is at this position in any
   * decode. There is always one, as mpg123 would swallow a first frame that looks like an Info frame.
   */
  private alignRing(core: Core<Mpg123>, header: MpegHeader, position: number): void {
    const { handle, input } = this.prepared;
    // Counted so that the start of a file, up to two frames of encoder delay below zero, needs the fewest.
    const frame = Math.ceil(position / header.samples) + 1;
    const { api, bytes, words } = core;
    new DataView(bytes.fill(0, input, input + header.size).buffer).setInt32(input, header.word | MPEG_NO_CRC_BIT);
    if (this.config.blockBytes) {
      // mpg123 learns a free-format size once, by looking from the first header to the second.
      words[words.indexOf(HANDLE_FLAGS, handle >> 2)] &= ~MPG123_NO_READAHEAD;
      api.feed(handle, input, header.size);
    }
    for (let count = frame & (RING_FRAMES - 1); count >= 0; count--) this.decodeInput(core, header.size);
    this.started = true;
  }

  /** Mutes a frame whose main data begins in frames that we never had, but keeps its bytes for those that follow. */
  private guardReservoir({ bytes }: Core<Mpg123>, frame: Uint8Array, header: MpegHeader): void {
    if (mainDataBegin(frame, header) > this.reservoir) {
      const sideInfo = this.prepared.input + header.bodyStart;
      const begin = this.reservoir << (header.isLsf ? 8 : 7);
      bytes.fill(0, sideInfo, sideInfo + header.sideInfoSize).set([begin >> 8, begin & 255], sideInfo);
    }
    this.reservoir += mainDataSize(header);
  }

  /**
   * Moves a frame with too little main data to the next bitrate, and gives its size. The added bytes end with the
   * reservoir's last ones, so that the next frame still finds its data.
   */
  private widenIfTiny({ bytes }: Core<Mpg123>, header: MpegHeader): number {
    const { input } = this.prepared;
    const own = mainDataSize(header);
    const end = input + header.size;
    for (let at = end - Math.min(own, 4); at < end; at++) this.tail = (this.tail << 8) | bytes[at];
    if (own >= LEAST_MAIN_DATA || own + mainDataBegin(bytes.subarray(input), header) >= LEAST_MAIN_DATA) {
      return header.size;
    }
    const wide = parseMpegHeader(header.word + MPEG_BITRATE_STEP) ?? header;
    const view = new DataView(bytes.fill(0, end, input + wide.size).buffer);
    view.setInt32(input, wide.word);
    view.setInt32(input + wide.size - 4, this.tail);
    return wide.size;
  }

  private decodeInput({ api, words }: Core<Mpg123>, size: number): number {
    const { handle, input, output, results } = this.prepared;
    api.feed(handle, input, size);
    const read = (): number => api.read(handle, output, OUTPUT_VALUES, results, results + 4, results + 8);
    if (read() === MPG123_NEW_FORMAT) read();
    return words[results >> 2];
  }
}

/** MPEG audio Layers I to III, by mpg123. */
export const mpg123Codec: Codec = {
  names: ['mp1', 'mp2', 'mp3'],
  preroll: mpegPreroll,
  trimPreroll: (packets, config) => lastFrames(packets, HISTORY_FRAMES, config),
  createDecoder: (config) => new MpegDecoder(config),
};

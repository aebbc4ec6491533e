import { checkChoice, checkInteger, checkOptions, invalidArgument } from '../../common/arguments.js';
import { u32be } from '../../common/bytes.js';
import { unsupported } from '../../common/errors.js';
import { type CodecConfig, lostPacket, type Packet } from '../../formats/format.js';
import { parseMpegHeader } from '../../formats/mpeg/header.js';
import { opusBitstream, opusHeadOf, opusPacketSamples } from '../../formats/xiph/opus.js';
import { sameSpec } from '../../resource/rate/segment.js';
import { asBytes } from '../../source/memory.js';
import type { AudioBlock } from '../block.js';
import { BlockWriter } from './block-writer.js';
import { checkStreamOptions, type StreamDecodeOptions } from './options.js';

/** What a {@link PacketDecoder} decodes. */
export interface PacketDecoderOptions extends Omit<StreamDecodeOptions, 'format' | 'track'> {
  /** `'mp3'` for MPEG audio frames of any layer, or `'opus'`. */
  codec: 'mp3' | 'opus';
  /** For Opus: 1 or 2 channels out. Default 2, which suits any packet. */
  channels?: number;
  /** For Opus: the `OpusHead` header, in place of `channels`. It brings surround, gain and pre-skip. */
  head?: Uint8Array;
}

/**
 * Decodes bare MP3 frames or Opus packets, as RTP, a WebSocket or WebCodecs deliver them.
 *
 * @example
 * const decoder = new tfio.stream.PacketDecoder({ codec: 'opus', channels: 1, onWarning() {} });
 * const blocks = [...decoder.decode(Uint8Array.of(0xf8, 0xff, 0xfe)), ...decoder.decode(null), ...decoder.flush()];
 */
export class PacketDecoder {
  readonly #writer: BlockWriter;
  readonly #opus?: CodecConfig;
  #position = 0;
  #offset = 0;
  #lastDuration = 0;

  /** Opus needs its channels or header; an MP3 frame describes itself. */
  constructor(options: PacketDecoderOptions) {
    checkOptions(options);
    this.#writer = new BlockWriter(options, checkStreamOptions(options, ['codec', 'channels', 'head']));
    if (checkChoice('codec', options.codec, ['mp3', 'opus']) === 'mp3') return;
    const head = options.head
      ? asBytes(options.head)?.slice()
      : opusHeadOf(checkInteger('channels', options.channels ?? 2, 1, 2));
    if (!head) throw invalidArgument('head', 'the bytes of an OpusHead', options.head);
    const { codec, delay } = opusBitstream(head);
    this.#opus = codec;
    this.#position = -delay;
  }

  /** Decodes one packet. `null` says that one was lost: as much as the last is concealed (Opus) or silent. */
  decode(packet: Uint8Array | ArrayBuffer | null): AudioBlock[] {
    if (packet === null) return this.#lose('A packet was lost');
    const data = asBytes(packet)?.slice();
    if (!data) throw invalidArgument('packet', 'a Uint8Array, an ArrayBuffer or null', packet);
    const header = this.#opus ? undefined : parseMpegHeader(u32be(data, 0));
    if (header?.size === 0) throw unsupported('Free-format MPEG audio in bare packets');
    if (header && data.length > header.size) {
      const expected = `one MPEG frame, here of ${header.size} bytes (PushDecoder takes any chunk)`;
      throw invalidArgument('packet', expected, data.length);
    }
    const codec = this.#opus ?? (header && { name: `mp${header.layer}`, rate: header.rate, channels: header.channels });
    const duration = this.#opus ? opusPacketSamples(data) : header?.samples;
    if (!codec || !duration) return this.#lose(`A packet is not ${this.#opus ? 'Opus' : 'an MPEG audio frame'}`);
    this.#switchTo(codec);
    this.#lastDuration = duration;
    return this.#play({ data, offset: this.#offset, position: this.#position, duration });
  }

  /** Gives what the resampler still holds, if the `rate` option is in use. Call it after the last packet. */
  flush(): AudioBlock[] {
    return this.#writer.end();
  }

  #switchTo(codec: CodecConfig): void {
    const present = this.#writer.playback?.config;
    if (present?.name === codec.name && sameSpec(present, codec)) return;
    if (present) this.#position = 0;
    this.#writer.start(codec);
  }

  #lose(reason: string): AudioBlock[] {
    if (!this.#writer.playback) this.#writer.report(reason, this.#offset);
    return this.#play(lostPacket(reason, this.#offset, this.#position, this.#lastDuration));
  }

  #play(packet: Packet): AudioBlock[] {
    this.#position += packet.duration;
    this.#offset += packet.data.length;
    return [...this.#writer.write([packet])];
  }
}

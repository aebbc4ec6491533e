import type { Bitstream } from '../bitstream.js';
import { lostPacket, type OpenContext, type Packet } from '../format.js';

/** Encoders that do not put the configuration in every frame repeat it at least this often. */
export const MAX_FRAMES_BEFORE_CONFIG = 64;

/** What every frame's header gives. */
export interface FrameHeader {
  /** The frame's size in bytes. */
  size: number;
  /** Bits a second, where the header states them. */
  bitrate?: number;
}

/** The framing of a stream in which each header gives its frame's size and nothing gives its time: MPEG audio, ADTS, LOAS. */
export interface SyncFraming<Header extends FrameHeader = FrameHeader> {
  /** What messages call its frames. */
  label: string;
  syncByte: number;
  headerSize: number;
  /** The header at `at`, if there is one of a frame that we can follow. */
  parse(bytes: Uint8Array, at: number): Header | undefined;
  isSameStream(a: Header, b: Header): boolean;
  /** The coding of the stream that a frame belongs to; undefined if this frame does not say. */
  codingOf(frame: Uint8Array, header: Header, context: Pick<OpenContext, 'inspect'>): FrameCoding<Header> | undefined;
}

/** How the frames of one stream become packets. */
export interface FrameCoding<Header extends FrameHeader = FrameHeader> {
  framing: SyncFraming<Header>;
  /** The header that those of the stream are like. */
  model: Header;
  bitstream: Bitstream;
  samplesOf(header: Header): number;
  /** Whether the whole frame at `at` starts another stream, though its header is like the model. */
  startsOther?(bytes: Uint8Array, at: number, header: Header): boolean;
  /** A frame's packets, all of one length, or what is wrong with it. Undefined if the frame is the packet. */
  unpack?(frame: Uint8Array, header: Header): Uint8Array[] | string | undefined;
}

/** The header at `at`, if it belongs to this stream. */
export function ownHeaderAt<Header extends FrameHeader>(
  { framing, model }: FrameCoding<Header>,
  bytes: Uint8Array,
  at: number,
): Header | undefined {
  const header = framing.parse(bytes, at);
  return header && framing.isSameStream(model, header) ? header : undefined;
}

/** Adds the packets of `frame`, which holds a whole frame with its place, to `packets`. */
export function pushFrame<Header extends FrameHeader>(
  coding: FrameCoding<Header>,
  header: Header,
  frame: Packet,
  packets: Packet[],
): void {
  const pieces = coding.unpack?.(frame.data, header);
  if (pieces === undefined) return void packets.push(frame);
  const { offset, position, duration } = frame;
  if (typeof pieces === 'string') return void packets.push(lostPacket(pieces, offset, position, duration));
  const each = duration / pieces.length;
  pieces.forEach((data, i) => packets.push({ data, offset, position: position + i * each, duration: each }));
}

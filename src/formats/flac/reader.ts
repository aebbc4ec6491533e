import { findFlacSyncCodes } from '../../dsp/search.js';
import { BATCH_BYTES, type Parser } from '../../source/input.js';
import { HEAD_BYTES, lostPacket, type OpenContext, type Packet, type PacketReader, shallowCopy } from '../format.js';
import { isPadding, skipTags } from '../tags/skip.js';
import { follows, type FlacFrameHeader, isSameFormat, parseFrameHeader } from './frame-header.js';
import { findFrame, frameAt } from './framing.js';
import type { StreamInfo } from './stream-info.js';

/** The frames of one FLAC stream. */
export interface FlacStream {
  context: OpenContext;
  info: StreamInfo;
  /** Samples for each step of a frame header's number. */
  numberUnit: number;
  /** The number of the frame at sample 0. */
  origin: number;
}

/** Whether these samples were copied out of a longer stream together with its header, as ffmpeg's `-c copy` does. */
export function isExcerpt({ info, numberUnit, origin }: FlacStream, samples: number): boolean {
  return origin > 0 && origin * numberUnit + samples <= info.samples;
}

export class FlacReader implements PacketReader {
  /** Why the bytes before `offset` were skipped, until the next frame tells how much they held. */
  private loss?: { damage: string; offset: number };
  private done = false;

  constructor(
    private readonly stream: FlacStream,
    public offset: number,
    private position: number,
    /** The number that the frame at `position` should have. */
    private number: number,
  ) {}

  fork(): FlacReader {
    return shallowCopy(this);
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const { context, info } = this.stream;
    const packets: Packet[] = [];
    this.takeFrames(yield* context.input.read(this.offset, BATCH_BYTES, 1), packets);
    if (packets.length > 0) return packets;

    const frame = yield* frameAt(context, this.offset, info);
    if (!frame) yield* this.cross(packets);
    else if (isSameFormat(frame.header, info)) this.take(frame.header, frame.data, packets);
    else this.finish(packets, true);
    return packets;
  }

  /** The usual case, free of yields: frames that the next one's header delimits. */
  private takeFrames(bytes: Uint8Array, packets: Packet[]): void {
    const { info } = this.stream;
    const first = parseFrameHeader(bytes, 0, info);
    if (!first || !isSameFormat(first, info)) return;
    let header: FlacFrameHeader = first;
    let at = 0;
    for (const index of findFlacSyncCodes(bytes)) {
      const next = index >= at + header.size ? parseFrameHeader(bytes, index, info) : undefined;
      if (!next) continue;
      if (!follows(header, next)) return;
      this.take(header, bytes.subarray(at, index), packets);
      at = index;
      header = next;
    }
  }

  private take(header: FlacFrameHeader, data: Uint8Array, packets: Packet[]): void {
    const { numberUnit } = this.stream;
    const missing = (header.number - this.number) * numberUnit;
    if (missing !== 0) {
      const damage = this.loss?.damage ?? `FLAC frames are ${missing > 0 ? 'missing' : 'out of order'}`;
      packets.push(lostPacket(damage, this.loss?.offset ?? this.offset, this.position, Math.max(0, missing)));
      this.position += Math.max(0, missing);
    }
    packets.push({ data, offset: this.offset, position: this.position, duration: header.blockSize });
    this.loss = undefined;
    this.offset += data.length;
    this.position += header.blockSize;
    this.number = header.number + (numberUnit === 1 ? header.blockSize : 1);
  }

  /** Deals with whatever stands where a frame was due. */
  private *cross(packets: Packet[]): Parser<void> {
    const { context, info } = this.stream;
    const { input, startsContainer } = context;
    const from = yield* skipTags(input, this.offset);
    const head = yield* input.read(from, HEAD_BYTES);
    if (head.length === 0 || startsContainer(head)) return this.finish(packets);
    const { offset, match } = yield* findFrame(this.stream.context, from, Infinity, info);
    if (offset > from && !(yield* isPadding(input, from, offset))) {
      this.loss = {
        damage: match ? 'A FLAC frame is damaged' : 'The file is cut off in its last FLAC frame',
        offset: from,
      };
    }
    // Without another frame, these bytes may be another file.
    if (match) this.offset = offset;
    else this.finish(packets);
  }

  /** Where the format changes, the declared length may count the frames that follow. */
  private finish(packets: Packet[], changesFormat = false): void {
    const declared = this.stream.info.samples;
    let damage = declared === this.position ? undefined : this.loss?.damage;
    if (declared > this.position && !changesFormat && !isExcerpt(this.stream, this.position)) {
      damage = `The file is cut off: its header declares ${declared} samples, and it holds ${this.position}`;
    }
    if (damage) packets.push(lostPacket(damage, this.loss?.offset ?? this.offset, this.position));
    this.done = true;
  }
}

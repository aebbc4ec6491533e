import { BATCH_BYTES, type Parser } from '../../source/input.js';
import { lostPacket, type OpenContext, type Packet, type PacketReader, shallowCopy } from '../format.js';
import { crossInterruption, type Framing } from '../frame-run.js';
import { hasValidChecksum } from './checksum.js';
import { type Gapless, parseInfoFrame } from './gapless.js';
import { isSameStream, meanFrameSize, MPEG_HEADER_SIZE, type MpegHeader } from './header.js';

/** One run of frames with the same format and at most one Info frame. */
export interface MpegStream {
  context: OpenContext;
  framing: Framing<MpegHeader>;
  /** The first audio frame. */
  start: number;
  first: MpegHeader;
  /** Where an enclosing container says that the frames end, or Infinity. */
  stop: number;
  gapless: Gapless;
  /** Some old encoders get every checksum wrong. */
  trustsChecksums: boolean;
  /** Frames lost at an offset, where the declared frame count has settled what the bytes only suggest. */
  knownHoles: Map<number, number>;
}

export class MpegReader implements PacketReader {
  /** How many frames precede `offset`, lost ones included. */
  frame: number;
  /** The holes that were passed, by offset, with their estimated frames. */
  holes: readonly [offset: number, frames: number][] = [];
  private isConstantBitrate = true;
  /** Where the padding starts. Undefined until the frames near it have confirmed the declared count. */
  private lastSample?: number;
  private done = false;

  constructor(
    private readonly stream: MpegStream,
    public offset = stream.start,
    frame = 0,
  ) {
    this.frame = frame;
    if (stream.gapless.frames === 0) this.lastSample = Infinity;
  }

  fork(): MpegReader {
    return shallowCopy(this);
  }

  private get position(): number {
    return this.frame * this.stream.first.samples - this.stream.gapless.skip;
  }

  private get declaredSamples(): number {
    const { gapless, first } = this.stream;
    return gapless.frames * first.samples - gapless.skip - gapless.trim;
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const { context, first, stop } = this.stream;
    const packets: Packet[] = [];
    const room = Math.max(0, stop - this.offset);
    let bytes = yield* context.input.read(this.offset, Math.min(BATCH_BYTES, room), Math.min(MPEG_HEADER_SIZE, room));
    const header = this.stream.framing.parse(bytes, 0);
    if (!header || !isSameStream(first, header)) {
      yield* this.cross(packets);
      return packets;
    }
    if (bytes.length < header.size) bytes = yield* context.input.read(this.offset, Math.min(header.size, room));
    if (bytes.length < header.size) {
      this.finish(packets, this.offset + bytes.length, 'The file is cut off in its last MPEG frame');
    } else if (parseInfoFrame(bytes.subarray(0, header.size), header)) {
      // Another file starts here, with its own delay and padding.
      this.finish(packets, this.offset);
    } else {
      if (this.reachesPadding) this.lastSample = (yield* this.outrunsCount()) ? Infinity : this.declaredSamples;
      this.takeFrames(bytes, packets);
    }
    return packets;
  }

  private get reachesPadding(): boolean {
    return this.lastSample === undefined && this.position + this.stream.first.samples > this.declaredSamples;
  }

  private takeFrames(bytes: Uint8Array, packets: Packet[]): void {
    const { first, trustsChecksums } = this.stream;
    for (let at = 0; !this.reachesPadding;) {
      const header = this.stream.framing.parse(bytes, at);
      if (!header || !isSameStream(first, header) || at + header.size > bytes.length) return;
      const data = bytes.subarray(at, (at += header.size));
      if (packets.length > 0 && parseInfoFrame(data, header)) return;
      const { offset, position } = this;
      const duration = Math.max(0, Math.min(header.samples, (this.lastSample ?? Infinity) - position));
      const isDamaged = header.hasCrc && trustsChecksums && !hasValidChecksum(data, header);
      packets.push(
        isDamaged
          ? lostPacket('An MPEG frame fails its checksum', offset, position, duration)
          : { data, offset, position, duration },
      );
      if (header.bitrate !== first.bitrate) this.isConstantBitrate = false;
      this.offset += header.size;
      this.frame++;
    }
  }

  /** Whether audio frames go straight on after the declared count, which makes the declared padding real audio. */
  private *outrunsCount(): Parser<boolean> {
    const { context, first, gapless, stop } = this.stream;
    for (let { frame, offset } = this; offset < stop; frame++) {
      const header = this.stream.framing.parse(yield* context.input.read(offset, MPEG_HEADER_SIZE), 0);
      if (!header || !isSameStream(first, header)) break;
      if (frame >= gapless.frames) return !parseInfoFrame(yield* context.input.read(offset, header.size), header);
      offset += header.size;
    }
    return false;
  }

  /** Deals with whatever stands where a frame of this stream was due. */
  private *cross(packets: Packet[]): Parser<void> {
    const { context, first, stop, gapless } = this.stream;
    const { offset, header, kind } = yield* crossInterruption(context, this.stream.framing, this.offset, stop);
    const size = offset - this.offset;
    const isComplete = gapless.frames > 0 && this.frame === gapless.frames;
    if (isComplete || !header || !isSameStream(first, header)) {
      const isLoss = kind === 'junk' && !isComplete;
      return this.finish(
        packets,
        // Bytes that hold no more frames may hold a file of another format.
        !header && kind === 'junk' && stop === Infinity ? this.offset : offset,
        isLoss ? `The file is cut off or damaged: it ends in ${size} bytes that are no MPEG frame` : undefined,
      );
    }
    if (kind !== 'tags' && size > 0) {
      const frames = this.stream.knownHoles.get(this.offset) ?? this.estimateFrames(size, kind === 'junk');
      this.holes = [...this.holes.slice(-1), [this.offset, frames]];
      const damage = `${size} bytes between MPEG frames cannot be read, and the length of the audio lost is an estimate`;
      packets.push(lostPacket(damage, this.offset, this.position, frames * first.samples));
      this.frame += frames;
    }
    this.offset = offset;
  }

  /** Frames carry no time, so only the size of a hole tells how many it held. */
  private estimateFrames(size: number, isJunk: boolean): number {
    const { first, start } = this.stream;
    const mean = this.isConstantBitrate ? meanFrameSize(first) : (this.offset - start) / this.frame;
    const frames = Math.round(size / mean);
    const fitsFrames = this.isConstantBitrate && Math.abs(size - frames * mean) <= 4;
    return fitsFrames || isJunk ? frames : 0;
  }

  private finish(packets: Packet[], end: number, damage?: string): void {
    const { gapless, start, stop } = this.stream;
    // Some encoders count the Info frame too, so a byte count that is met outweighs one frame short.
    const isOneShort = this.frame === gapless.frames - 1 && this.offset - start === gapless.bytes;
    if (this.frame < gapless.frames && !isOneShort) {
      damage = `The file is cut off: its header declares ${gapless.frames} MPEG frames, and it holds ${this.frame}`;
    } else if (stop !== Infinity && stop > this.stream.context.input.size) {
      damage = 'The file is cut off before the end that its header declares';
    }
    if (damage) packets.push(lostPacket(damage, this.offset, this.position));
    this.offset = end;
    this.done = true;
  }
}

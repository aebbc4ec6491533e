import { NO_BYTES } from '../../common/bytes.js';
import { BATCH_BYTES, type Parser } from '../../source/input.js';
import {
  lostPacket,
  type OpenContext,
  type Packet,
  type PacketReader,
  shallowCopy,
  type TrackIndex,
} from '../format.js';
import { scan } from '../seek/scan.js';
import { crossInterruption } from './frame-run.js';
import { type FrameCoding, type FrameHeader, ownHeaderAt, pushFrame } from './framing.js';

/** What an encoder recorded about a stream. */
export interface Gapless {
  /** The number of audio frames; 0 if unknown. */
  frames: number;
  /** Their size in bytes; 0 if unknown. */
  bytes: number;
  isConstantBitrate: boolean;
  /** Decoded samples to drop at the start. */
  skip: number;
  /** Decoded samples to drop at the end. */
  trim: number;
}

export const NO_GAPLESS: Gapless = { frames: 0, bytes: 0, isConstantBitrate: false, skip: 0, trim: 0 };

/** One run of frames with the same format. */
export interface FrameStream<Header extends FrameHeader = FrameHeader> {
  context: OpenContext;
  coding: FrameCoding<Header>;
  /** The first audio frame. */
  start: number;
  /** Where an enclosing container says that the frames end, or Infinity. */
  stop: number;
  gapless: Gapless;
  /** The mean size of frames with the model's bitrate, where headers state one. */
  meanSize?: number;
  /** A hole whose frames the declared count has settled, where the bytes only suggest them. */
  knownHole?: Hole;
}

type Hole = readonly [offset: number, frames: number];

/** Walks frames that follow each other with no container around them. */
export class FrameReader implements PacketReader {
  /** The last two holes that were passed. */
  holes: readonly Hole[] = [];
  private position: number;
  private isConstantBitrate: boolean;
  /** The samples in a frame like the model. */
  private readonly usual: number;
  /** Where the padding starts. */
  private lastSample: number;
  /** Whether the frames near the padding have yet to confirm the declared count. */
  private doubtsCount: boolean;
  /** Whether one empty packet stands for each batch, which is all that an index needs. */
  private skims = false;
  private done = false;

  constructor(
    private readonly stream: FrameStream,
    public offset = stream.start,
    /** How many frames precede `offset`, lost ones included. */
    public frame = 0,
  ) {
    const { frames, skip, trim } = stream.gapless;
    this.usual = stream.coding.samplesOf(stream.coding.model);
    this.position = frame * this.usual - skip;
    this.isConstantBitrate = stream.meanSize !== undefined;
    this.doubtsCount = frames > 0;
    this.lastSample = frames > 0 ? frames * this.usual - skip - trim : Infinity;
  }

  fork(): FrameReader {
    return Object.assign(shallowCopy(this), { skims: false });
  }

  /** Walks to the end, and indexes what it passes. */
  index(): Parser<TrackIndex> {
    this.skims = true;
    return scan(this.stream.context.input, this);
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const { context, coding, stop } = this.stream;
    const { headerSize, label } = coding.framing;
    const room = Math.max(0, stop - this.offset);
    let bytes = yield* context.input.read(this.offset, Math.min(BATCH_BYTES, room), Math.min(headerSize, room));
    const header = ownHeaderAt(coding, bytes, 0);
    if (!header) return yield* this.cross();
    if (bytes.length < header.size) bytes = yield* context.input.read(this.offset, Math.min(header.size, room));
    if (bytes.length < header.size) {
      return this.finish(this.offset + bytes.length, `The file is cut off in its last ${label} frame`);
    }
    if (coding.startsOther?.(bytes, 0, header)) return this.finish(this.offset);
    if (this.reachesPadding) {
      if (yield* this.outrunsCount()) this.lastSample = Infinity;
      this.doubtsCount = false;
    }
    return this.takeFrames(bytes, header);
  }

  private get reachesPadding(): boolean {
    return this.doubtsCount && this.position + this.usual > this.lastSample;
  }

  private takeFrames(bytes: Uint8Array, first: FrameHeader): Packet[] {
    const { coding } = this.stream;
    const { offset, position } = this;
    const packets: Packet[] = [];
    for (let at = 0, header: FrameHeader | undefined = first; ;) {
      const start = this.position;
      this.position += coding.samplesOf(header);
      if (!this.skims)
        pushFrame(coding, header, this.placed(bytes.subarray(at, at + header.size), offset + at, start), packets);
      if (header.bitrate !== coding.model.bitrate) this.isConstantBitrate = false;
      this.frame++;
      this.offset = offset + (at += header.size);
      header = ownHeaderAt(coding, bytes, at);
      if (
        !header ||
        at + header.size > bytes.length ||
        this.reachesPadding ||
        coding.startsOther?.(bytes, at, header)
      ) {
        return this.skims ? [this.placed(NO_BYTES, offset, position)] : packets;
      }
    }
  }

  /** A packet from `position` to the present one, less any padding. */
  private placed(data: Uint8Array, offset: number, position: number): Packet {
    return { data, offset, position, duration: Math.max(0, Math.min(this.position, this.lastSample) - position) };
  }

  /** Whether audio frames go straight on after the declared count, which makes the declared padding real audio. */
  private *outrunsCount(): Parser<boolean> {
    const { context, coding, gapless, stop } = this.stream;
    for (let { frame, offset } = this; offset < stop; frame++) {
      const header = ownHeaderAt(coding, yield* context.input.read(offset, coding.framing.headerSize), 0);
      if (!header) break;
      if (frame >= gapless.frames)
        return !coding.startsOther?.(yield* context.input.read(offset, header.size), 0, header);
      offset += header.size;
    }
    return false;
  }

  /** Deals with whatever stands where a frame of this stream was due. */
  private *cross(): Parser<Packet[]> {
    const { context, coding, stop, gapless, knownHole } = this.stream;
    const { framing, model } = coding;
    const { offset: from, position } = this;
    const { offset, header, kind } = yield* crossInterruption(context, framing, from, stop);
    const size = offset - from;
    const isComplete = gapless.frames > 0 && this.frame === gapless.frames;
    if (isComplete || !header || !framing.isSameStream(model, header)) {
      const damage = `The file is cut off or damaged: it ends in ${size} bytes that are no ${framing.label} frame`;
      // Bytes that hold no more frames may hold a file of another format.
      const end = !header && kind === 'junk' && stop === Infinity ? from : offset;
      return this.finish(end, kind === 'junk' && !isComplete ? damage : undefined);
    }
    const frames = knownHole?.[0] === from ? knownHole[1] : this.estimateFrames(size, kind === 'junk');
    this.offset = offset;
    if (kind === 'tags' || size === 0) return [];
    this.holes = [...this.holes.slice(-1), [from, frames]];
    this.frame += frames;
    this.position += frames * this.usual;
    const damage = `${size} bytes between ${framing.label} frames cannot be read, and the length of the audio lost is an estimate`;
    // A hole inside the encoder delay needs no silence, but its estimate still places all that follows.
    return [lostPacket(damage, from, position, this.position > 0 ? this.position - position : 0)];
  }

  /** Frames carry no time, so only the size of a hole tells how many it held. Zeros between MPEG frames may be padding. */
  private estimateFrames(size: number, isJunk: boolean): number {
    const { meanSize, start } = this.stream;
    const mean = (this.isConstantBitrate && meanSize) || (this.offset - start) / this.frame || Infinity;
    const frames = Math.round(size / mean);
    const fitsFrames = this.isConstantBitrate && Math.abs(size - frames * mean) <= 4;
    return fitsFrames || isJunk || !meanSize ? frames : 0;
  }

  private finish(end: number, damage?: string): Packet[] {
    const { context, coding, gapless, start, stop } = this.stream;
    // Some encoders count the Info frame too, so a byte count that is met outweighs one frame short.
    const isOneShort = this.frame === gapless.frames - 1 && this.offset - start === gapless.bytes;
    if (this.frame < gapless.frames && !isOneShort) {
      damage = `The file is cut off: its header declares ${gapless.frames} ${coding.framing.label} frames, and it holds ${this.frame}`;
    } else if (stop !== Infinity && stop > context.input.size) {
      damage = 'The file is cut off before the end that its header declares';
    }
    const packets = damage ? [lostPacket(damage, this.offset, this.position)] : [];
    this.offset = end;
    this.done = true;
    return packets;
  }
}

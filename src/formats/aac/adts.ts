import { corrupt } from '../../common/errors.js';
import { BATCH_BYTES, type Parser } from '../../source/input.js';
import { type Format, lostPacket, type OpenContext, type Packet, type PacketReader, shallowCopy } from '../format.js';
import { crossInterruption, frameRunAt } from '../frame-run.js';
import { withNote } from '../note.js';
import { ADTS_HEADER_SIZE, adtsFraming, type AdtsHeader, configOfFrame } from './adts-header.js';
import { aacBitstream } from './bitstream.js';

const FRAMES_WHERE_EXPECTED = 3;
const FRAMES_AMID_JUNK = 5;
/** Encoders that repeat the program config element do so at least this often. */
const MAX_FRAMES_BEFORE_PROGRAM = 64;

/** One run of frames with the same format. */
interface AdtsStream {
  context: OpenContext;
  first: AdtsHeader;
  /** The samples in a raw data block. */
  blockSamples: number;
}

/** AAC in the Audio Data Transport Stream. It records no delay or padding. */
export const adts: Format = {
  name: 'adts',
  aliases: ['aac', 'aacp', 'audio/aac', 'audio/aacp', 'audio/x-aac', 'audio/vnd.dlna.adts', 'audio/x-hx-aac-adts'],
  *syncsAt(input, offset, head, expected) {
    if ((head[1] & 0xf6) !== 0xf0) return false;
    const frames = expected ? FRAMES_WHERE_EXPECTED : FRAMES_AMID_JUNK;
    return (yield* frameRunAt(input, adtsFraming, offset, frames, expected ? 1 : frames - 2)) !== undefined;
  },
  *open(context) {
    const { input } = context;
    for (let count = 0, offset = context.start; count < MAX_FRAMES_BEFORE_PROGRAM; count++) {
      const first = adtsFraming.parse(yield* input.read(offset, ADTS_HEADER_SIZE), 0);
      if (!first) break;
      const frame = yield* input.read(offset, first.size);
      const config = configOfFrame(frame, first);
      if (config) {
        const bitstream = aacBitstream(config, frame, context);
        const stream = { context, first, blockSamples: bitstream.blockSize(frame) ?? 0 };
        const track = { codec: bitstream.codec, packets: () => new AdtsReader(stream) };
        return { name: 'adts', tracks: [withNote(track, bitstream.note, offset)] };
      }
      offset += first.size;
    }
    throw corrupt(
      'The ADTS stream does not say what its channels are: it has no program config element',
      context.start,
    );
  },
};

class AdtsReader implements PacketReader {
  offset: number;
  private position = 0;
  /** The frames that were read so far, and their bytes. */
  private frames = 0;
  private bytes = 0;
  private done = false;

  constructor(private readonly stream: AdtsStream) {
    this.offset = stream.context.start;
  }

  fork(): AdtsReader {
    return shallowCopy(this);
  }

  *read(): Parser<Packet[] | undefined> {
    if (this.done) return undefined;
    const { context, first, blockSamples } = this.stream;
    let bytes = yield* context.input.read(this.offset, BATCH_BYTES, ADTS_HEADER_SIZE);
    let header = adtsFraming.parse(bytes, 0);
    if (header?.format !== first.format) return yield* this.cross();
    if (bytes.length < header.size) bytes = yield* context.input.read(this.offset, header.size);
    if (bytes.length < header.size) {
      return this.finish(this.offset + bytes.length, 'The file is cut off in its last ADTS frame');
    }

    const packets: Packet[] = [];
    for (let at = 0; header?.format === first.format && at + header.size <= bytes.length;) {
      const { offset, position } = this;
      const duration = header.blocks * blockSamples;
      packets.push({ data: bytes.subarray(at, (at += header.size)), offset, position, duration });
      this.offset += header.size;
      this.position += duration;
      this.bytes += header.size;
      this.frames++;
      header = adtsFraming.parse(bytes, at);
    }
    return packets;
  }

  /** Deals with whatever stands where a frame of this stream was due. */
  private *cross(): Parser<Packet[]> {
    const { context, first, blockSamples } = this.stream;
    const { offset: from, position } = this;
    const { offset, header, kind } = yield* crossInterruption(context, adtsFraming, from, Infinity);
    const size = offset - from;
    if (header?.format !== first.format) {
      return this.finish(
        offset,
        kind === 'junk' ? `${size} bytes after the last ADTS frame cannot be read` : undefined,
      );
    }
    this.offset = offset;
    if (kind === 'tags') return [];
    // Frames carry no time, so only the size of a hole tells how many it held.
    const duration = Math.round((size * this.frames) / Math.max(1, this.bytes)) * first.blocks * blockSamples;
    this.position += duration;
    const damage = `${size} bytes between ADTS frames cannot be read, and the length of the audio lost is an estimate`;
    return [lostPacket(damage, from, position, duration)];
  }

  private finish(end: number, damage?: string): Packet[] {
    const packets = damage ? [lostPacket(damage, this.offset, this.position)] : [];
    this.offset = end;
    this.done = true;
    return packets;
  }
}

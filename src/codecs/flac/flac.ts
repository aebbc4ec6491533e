import { library } from '#vendor/libflac';
import { AudioError, corrupt } from '../../common/errors.js';
import { interleaveRequantised } from '../../dsp/pcm.js';
import { decodeFlacFrame } from './frame-body.js';
import {
  type FlacFormat,
  type FlacFrameHeader,
  isSameFormat,
  parseFrameHeader,
} from '../../formats/flac/frame-header.js';
import type { Packet } from '../../formats/format.js';
import { channelStarts, type Codec, type Decoder, type Pcm } from '../codec.js';
import { type CoreApi, Engine, type Session } from '../engine/engine.js';
import { compileVendored } from '../engine/vendored.js';

interface LibFlac extends CoreApi {
  free(address: number): void;
  create(...addresses: number[]): number;
  /** Frees `input`. */
  decode(handle: number, input: number, length: number): void;
}

const engine = new Engine<LibFlac>({
  load: () => compileVendored(library),
  imports: {},
  bind: ({ j, k, l, m, n, p }) => ({ memory: j, start: k, free: l, malloc: m, create: n, decode: p }) as LibFlac,
});

/** The words through which the core gives values, in the order of `create`'s arguments. */
const [FRAMES, OUTPUT, ERROR, STATE, SHARED_WORDS] = [3, 4, 6, 7, 8];
/** The core gives floats divided by 2^(n-1) - 1, which can be undone up to 24 bits; for 12 or 20 it divides by garbage. */
const ENGINE_BIT_DEPTHS = [8, 16, 24];

class FlacDecoder implements Decoder {
  private running?: { session: Session<LibFlac>; handle: number; shared: number };
  private readonly interleaved: number[];

  constructor(private readonly format: FlacFormat) {
    this.interleaved = channelStarts(format.channels, 1);
  }

  decode({ data }: Packet): Pcm {
    const header = parseFrameHeader(data, 0, this.format);
    if (!header || !isSameFormat(header, this.format)) throw corrupt('A FLAC frame header is damaged');
    const suitsEngine = ENGINE_BIT_DEPTHS.includes(header.bitDepth) && !header.needsStreamInfo;
    return (suitsEngine ? this.decodeWithEngine(data, header) : undefined) ?? decodeWithoutEngine(data, header);
  }

  close(): void {
    this.running?.session.close();
    this.running = undefined;
  }

  /** Undefined if libFLAC complains or traps, which leaves the verdict on the frame to our own decoder. */
  private decodeWithEngine(frame: Uint8Array, { blockSize, channels, bitDepth }: FlacFrameHeader): Pcm | undefined {
    try {
      const { session, handle, shared } = (this.running ??= start());
      return session.run(({ api, bytes, words, floats }) => {
        const input = api.malloc(frame.length);
        bytes.set(frame, input);
        words[shared + FRAMES] = 0;
        api.decode(handle, input, frame.length);
        const complains = [ERROR, STATE].some(
          (word) => words[shared + word] !== 0 && bytes[words[shared + word]] !== 0,
        );
        if (complains || words[shared + FRAMES] !== blockSize) throw corrupt('libFLAC refuses the frame');
        const output = words[shared + OUTPUT];
        const planar = floats.subarray(output >> 2, (output >> 2) + blockSize * channels);
        const data = interleaveRequantised(planar, channels, bitDepth);
        api.free(output);
        return { data, frames: blockSize, starts: this.interleaved, stride: channels, scale: 1 };
      });
    } catch (error) {
      if (!(error instanceof AudioError) || error.code !== 'CORRUPT') throw error;
      this.close();
      return undefined;
    }
  }
}

function start(): NonNullable<FlacDecoder['running']> {
  const session = engine.open();
  return session.run(({ api }) => {
    const shared = api.malloc(SHARED_WORDS * 4) >> 2;
    const handle = api.create(...Array.from({ length: SHARED_WORDS }, (_, word) => (shared + word) * 4));
    return { session, handle, shared };
  });
}

function decodeWithoutEngine(data: Uint8Array, header: FlacFrameHeader): Pcm {
  const frame = decodeFlacFrame(data, header);
  if (!frame) throw corrupt('A FLAC frame fails its checksum');
  const { blockSize, channels, bitDepth } = header;
  return {
    data: new Float32Array(frame.samples),
    frames: blockSize,
    starts: channelStarts(channels, blockSize),
    stride: 1,
    scale: 2 ** (1 - bitDepth),
    integers: bitDepth > 24 ? new Int32Array(frame.samples).map((sample) => sample << (32 - bitDepth)) : undefined,
  };
}

/** FLAC, by libFLAC where its wrapper is exact and by our own frame decoder elsewhere. */
export const flacCodec: Codec = {
  names: ['flac'],
  measure({ rate, channels, bitDepth = 0 }, bytes) {
    const header = parseFrameHeader(bytes, 0, { rate, channels, bitDepth });
    return header && decodeFlacFrame(bytes, header)?.size;
  },
  createDecoder: ({ rate, channels, bitDepth = 0 }) => new FlacDecoder({ rate, channels, bitDepth }),
};

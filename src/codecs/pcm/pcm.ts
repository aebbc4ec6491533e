import { int16ToFloat } from '../../dsp/pcm.js';
import { PCM_SAMPLE_BYTES, type PcmEncoding } from '../../formats/pcm/encodings.js';
import { channelStarts, type Codec, type Pcm } from '../codec.js';
import { expandALaw, expandMuLaw } from './g711.js';

type Unpacker = (bytes: Uint8Array, count: number) => Pick<Pcm, 'data' | 'integers'>;

let scratch = new ArrayBuffer(0);

/** Room for `count` floats and as many integers, shared by all PCM decoders. */
function room(count: number): { data: Float32Array; integers: Int32Array } {
  if (scratch.byteLength < count * 8) scratch = new ArrayBuffer(count * 8);
  return { data: new Float32Array(scratch, 0, count), integers: new Int32Array(scratch, count * 4, count) };
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function byTable(toInt16: (byte: number) => number): Unpacker {
  let built: Float32Array | undefined;
  return (bytes, count) => {
    const table = (built ??= new Float32Array(256).map((_, byte) => toInt16(byte) / 2 ** 15));
    const { data } = room(count);
    for (let i = 0; i < count; i++) data[i] = table[bytes[i]];
    return { data };
  };
}

const int16BigEndian: Unpacker = (bytes, count) => {
  const { data } = room(count);
  for (let i = 0; i < count; i++) data[i] = ((bytes[2 * i] << 24) | (bytes[2 * i + 1] << 16)) * 2 ** -31;
  return { data };
};

function int24(isLittleEndian: boolean): Unpacker {
  const [high, low] = isLittleEndian ? [2, 0] : [0, 2];
  return (bytes, count) => {
    const { data } = room(count);
    for (let i = 0, at = 0; i < count; i++, at += 3) {
      data[i] = ((bytes[at + high] << 24) | (bytes[at + 1] << 16) | (bytes[at + low] << 8)) * 2 ** -31;
    }
    return { data };
  };
}

function int32(isLittleEndian: boolean): Unpacker {
  return (bytes, count) => {
    const view = viewOf(bytes);
    const { data, integers } = room(count);
    for (let i = 0; i < count; i++) data[i] = (integers[i] = view.getInt32(4 * i, isLittleEndian)) * 2 ** -31;
    return { data, integers };
  };
}

const float32LittleEndian: Unpacker = (bytes, count) => {
  const { data } = room(count);
  new Uint8Array(data.buffer).set(bytes.subarray(0, count * 4));
  return { data };
};

function float(size: 4 | 8, isLittleEndian: boolean): Unpacker {
  return (bytes, count) => {
    const view = viewOf(bytes);
    const { data } = room(count);
    for (let i = 0; i < count; i++) {
      data[i] = size === 4 ? view.getFloat32(4 * i, isLittleEndian) : view.getFloat64(8 * i, isLittleEndian);
    }
    return { data };
  };
}

const CONVERTERS: Record<PcmEncoding, Unpacker> = {
  u8: byTable((byte) => (byte - 128) << 8),
  s8: byTable((byte) => (byte << 24) >> 16),
  alaw: byTable(expandALaw),
  mulaw: byTable(expandMuLaw),
  s16le: (bytes) => ({ data: int16ToFloat(bytes) }),
  s16be: int16BigEndian,
  s24le: int24(true),
  s24be: int24(false),
  s32le: int32(true),
  s32be: int32(false),
  f32le: float32LittleEndian,
  f32be: float(4, false),
  f64le: float(8, true),
  f64be: float(8, false),
};

/** Samples of `size` bytes, from the low end of wider slots. */
function packed(slots: Uint8Array, size: number, slot: number, isBigEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(Math.floor(slots.length / slot) * size);
  for (let to = 0, from = isBigEndian ? slot - size : 0; to < bytes.length; from += slot) {
    for (let i = 0; i < size; i++) bytes[to++] = slots[from + i];
  }
  return bytes;
}

/** A codec for each uncompressed or companded encoding. */
export const pcmCodecs: Codec[] = (Object.keys(CONVERTERS) as PcmEncoding[]).map((encoding) => ({
  names: [`pcm_${encoding}`],
  isFloat: encoding.startsWith('f'),
  createDecoder({ channels, blockBytes = 0 }) {
    const size = PCM_SAMPLE_BYTES[encoding];
    const slot = blockBytes / channels;
    const starts = channelStarts(channels, 1);
    return {
      decode(packet) {
        const bytes = slot > size ? packed(packet.data, size, slot, encoding.endsWith('be')) : packet.data;
        const frames = Math.floor(bytes.length / size / channels);
        const { data, integers } = CONVERTERS[encoding](bytes, frames * channels);
        return { data, frames, starts, stride: channels, scale: 1, integers };
      },
    };
  },
}));

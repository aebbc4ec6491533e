import { BitReader } from '../../common/bit-reader.js';
import { NO_BYTES } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { elementChannels, ID_CPE, ID_LFE, ID_SCE } from '../../formats/aac/layout.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import { type AlacConfig, parseAlacConfig } from '../../formats/mp4/alac.js';
import { channelStarts, type Codec, type Decoder, type Pcm } from '../codec.js';
import { readChannel, readChannelCoding } from './channel.js';

/** For each channel in WAV order, its index in a packet, which starts with the centre and ends with the LFE. */
const SURROUND_ORDERS: Partial<Record<number, number[]>> = {
  3: [1, 2, 0],
  4: [1, 2, 0, 3],
  5: [1, 2, 0, 3, 4],
  6: [1, 2, 0, 5, 3, 4],
  7: [1, 2, 0, 6, 3, 4, 5],
  8: [3, 4, 0, 7, 5, 6, 1, 2],
};
const ID_END = 7;
const DAMAGED = 'An ALAC packet is damaged';

/** Shared by all decoders, since a packet needs nothing from the one before. */
let scratch = { integers: new Int32Array(0), data: new Float32Array(0) };

class AlacDecoder implements Decoder {
  private readonly config: AlacConfig;
  private readonly starts: number[];

  constructor({ headers = [] }: CodecConfig) {
    this.config = parseAlacConfig(headers[0] ?? NO_BYTES);
    const { channels, frameLength } = this.config;
    this.starts = (SURROUND_ORDERS[channels] ?? channelStarts(channels, 1)).map((channel) => channel * frameLength);
  }

  decode(packet: Packet): Pcm {
    const { channels, frameLength, bitDepth } = this.config;
    const values = channels * frameLength;
    if (scratch.data.length < values) scratch = { integers: new Int32Array(values), data: new Float32Array(values) };
    const { integers, data } = scratch;

    const bits = new BitReader(packet.data);
    let frames = 0;
    for (let channel = 0; channel < channels;) {
      const id = bits.read(3);
      const count = elementChannels(id);
      if ((id !== ID_SCE && id !== ID_CPE && id !== ID_LFE) || channel + count > channels) throw corrupt(DAMAGED);
      const length = this.readElement(bits, channelStarts(count, frameLength, channel * frameLength));
      if (channel > 0 && length !== frames) throw corrupt(DAMAGED);
      frames = length;
      channel += count;
    }
    // There is no checksum, but damage nearly always moves the end.
    if (bits.read(3) !== ID_END || bits.overrun) throw corrupt(DAMAGED);

    for (const start of this.starts) convert(integers, data, start, start + frames, bitDepth);
    const scale = 2 ** (1 - bitDepth);
    return { data, frames, starts: this.starts, stride: 1, scale, integers: bitDepth === 32 ? integers : undefined };
  }

  /** Reads one channel or a pair into the scratch space at `starts`, and gives its length. */
  private readElement(bits: BitReader, starts: number[]): number {
    const { config } = this;
    bits.position += 4;
    const [unused, hasLength, lowBytes, isVerbatim] = [bits.read(12), bits.read(1), bits.read(2), bits.read(1)];
    const frames = hasLength ? bits.read(32) : config.frameLength;
    if (unused !== 0 || frames > config.frameLength) throw corrupt(DAMAGED);
    const planes = starts.map((start) => scratch.integers.subarray(start, start + frames));
    if (isVerbatim) {
      for (let i = 0; i < frames; i++) for (const plane of planes) plane[i] = bits.readSigned(config.bitDepth);
      return frames;
    }

    // The low bytes of deep samples are noise, and are stored as they are, ahead of the rest.
    const lowBits = 8 * lowBytes;
    const width = config.bitDepth - lowBits + planes.length - 1;
    if (width < 1 || width > 32) throw corrupt(DAMAGED);
    const [mixShift, mixWeight] = [bits.read(8), bits.readSigned(8)];
    const codings = planes.map(() => readChannelCoding(bits));
    const lowStart = bits.position;
    bits.position += lowBits * planes.length * frames;
    planes.forEach((plane, channel) => readChannel(bits, config, codings[channel], width, plane));
    if (planes.length === 2 && mixWeight !== 0) unmix(planes[0], planes[1], mixWeight, mixShift);
    if (lowBits > 0) {
      const end = bits.position;
      bits.position = lowStart;
      for (let i = 0; i < frames; i++)
        for (const plane of planes) plane[i] = (plane[i] << lowBits) | bits.read(lowBits);
      bits.position = end;
    }
    return frames;
  }
}

function convert(integers: Int32Array, data: Float32Array, from: number, to: number, bitDepth: number): void {
  let magnitudes = 0;
  for (let i = from; i < to; i++) {
    const value = integers[i];
    magnitudes |= value ^ (value >> 31);
    data[i] = value;
  }
  if (magnitudes >> (bitDepth - 1) !== 0) throw corrupt(DAMAGED);
}

/** Turns a weighted mean and a difference into left and right. */
function unmix(first: Int32Array, second: Int32Array, weight: number, shift: number): void {
  for (let i = 0; i < first.length; i++) {
    const difference = second[i];
    second[i] = first[i] - (Math.imul(difference, weight) >> shift);
    first[i] = second[i] + difference;
  }
}

/** Apple Lossless. Its one header is the magic cookie. */
export const alacCodec: Codec = {
  names: ['alac'],
  createDecoder: (config) => new AlacDecoder(config),
};

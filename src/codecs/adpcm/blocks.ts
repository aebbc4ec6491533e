import { corrupt } from '../../common/errors.js';
import type { CodecConfig } from '../../formats/format.js';
import { channelStarts, type Codec } from '../codec.js';

/** Fills `out` with the 16-bit samples of one channel of a block. False if its header is impossible. */
type ChannelDecoder = (block: Uint8Array, channel: number, out: Float32Array) => boolean;

/** The low 16 bits as a signed integer. */
export const int16 = (value: number): number => (value << 16) >> 16;

/** The nearest 16-bit integer. */
export const clampInt16 = (value: number): number => (value > 32767 ? 32767 : value < -32768 ? -32768 : value);

let scratch = new Float32Array(0);

/** A codec whose packets are runs of blocks that each decode on their own. The last block may be short. */
export function blockCodec(
  name: string,
  samplesIn: (bytes: number, channels: number) => number,
  prepare: (config: CodecConfig) => ChannelDecoder,
): Codec {
  return {
    names: [name],
    createDecoder(config) {
      const { channels, blockBytes = 0 } = config;
      const blockSamples = samplesIn(blockBytes, channels);
      if (blockSamples === 0) throw corrupt('The header gives no ADPCM block size');
      const decodeChannel = prepare(config);
      return {
        decode({ data }) {
          const frames =
            Math.floor(data.length / blockBytes) * blockSamples + samplesIn(data.length % blockBytes, channels);
          if (scratch.length < frames * channels) scratch = new Float32Array(frames * channels);
          const starts = channelStarts(channels, frames);
          let damage: string | undefined;
          for (let from = 0, at = 0; from < frames; from += blockSamples, at += blockBytes) {
            const block = data.subarray(at, at + blockBytes);
            const to = Math.min(frames, from + blockSamples);
            starts.forEach((start, channel) => {
              const out = scratch.subarray(start + from, start + to);
              if (decodeChannel(block, channel, out)) return;
              out.fill(0);
              damage = 'An ADPCM block has a damaged header, and is silent';
            });
          }
          return { data: scratch, frames, starts, stride: 1, scale: 2 ** -15, damage };
        },
      };
    },
  };
}

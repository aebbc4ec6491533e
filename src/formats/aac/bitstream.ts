import { hasText } from '../../common/bytes.js';
import type { Bitstream } from '../bitstream.js';
import type { CodecConfig, OpenContext } from '../format.js';
import { type AacConfig, parseAacConfig } from './config.js';
import { layoutChannels, layoutSpeakers, STANDARD_LAYOUTS } from './layout.js';

/** FAAC records no delay, but starts its first block with a fill element that has its name from this byte on. */
const FAAC_NAME_OFFSET = 4;
/** Where that block may start in a packet: at once, or after an ADTS header without or with a checksum. */
const BLOCK_STARTS = [0, 7, 9];

/** The channels that blocks with `coded` channels give, and their speakers. */
export function decodedChannels(
  { layout, sbrRate, hasPs }: AacConfig,
  coded = layoutChannels(layout),
): Pick<CodecConfig, 'channels' | 'channelLayout'> {
  // As in ffmpeg, one channel with SBR gives two unless parametric stereo is ruled out: it may start in any frame.
  const channels = coded === 1 && sbrRate !== undefined && hasPs !== false ? 2 : coded;
  const heard = channels === layoutChannels(layout) ? layout : STANDARD_LAYOUTS[channels];
  return { channels, channelLayout: heard && layoutSpeakers(heard) };
}

/** From an `AudioSpecificConfig`, which becomes the one header. HE-AAC often shows only in the first packet. */
export function aacBitstream(
  audioSpecificConfig: Uint8Array,
  firstPacket: Uint8Array | undefined,
  context: Pick<OpenContext, 'inspect'>,
): Bitstream {
  const config = parseAacConfig(audioSpecificConfig);
  const { coreRate, sbrRate, frameLength, unsupported } = config;
  let codec: CodecConfig = {
    name: unsupported ?? 'aac',
    rate: sbrRate ?? coreRate,
    ...decodedChannels(config),
    headers: [audioSpecificConfig.slice()],
  };
  if (firstPacket?.length) codec = context.inspect(codec, firstPacket);
  const samples = codec.rate > coreRate ? 2 * frameLength : frameLength;
  const isFaac = firstPacket && BLOCK_STARTS.some((start) => hasText(firstPacket, start + FAAC_NAME_OFFSET, 'libfaac'));
  return { codec, delay: isFaac ? samples : 0, blockSize: () => samples, duration: (blockSize) => blockSize };
}

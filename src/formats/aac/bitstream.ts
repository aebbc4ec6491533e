import type { Bitstream } from '../bitstream.js';
import type { CodecConfig, OpenContext } from '../format.js';
import { parseAacConfig } from './config.js';
import { layoutChannels } from './layout.js';

/** The one header is the `AudioSpecificConfig`. */
export interface AacCodecConfig extends CodecConfig {
  /** Whether parametric stereo is used, or undefined if the first packet does not tell. */
  hasPs?: boolean;
}

const PS_NOTE =
  'HE-AAC v2, whose parametric stereo the decoder lacks, so both channels hold the mono mix. For the stereo image, ' +
  'convert the file first, for instance with: ffmpeg -i INPUT output.flac';

/** From an `AudioSpecificConfig`. The first packet is needed because HE-AAC often shows only there. */
export function aacBitstream(
  audioSpecificConfig: Uint8Array,
  firstPacket: Uint8Array | undefined,
  context: Pick<OpenContext, 'inspect'>,
): Bitstream {
  const { coreRate, sbrRate, deniesSbr, frameLength, layout, hasPs, unsupported } = parseAacConfig(audioSpecificConfig);
  const coreChannels = layoutChannels(layout);
  // As in ffmpeg, one channel with SBR gives two unless parametric stereo is ruled out: it may start in any frame.
  const mayHavePs = coreChannels === 1 && sbrRate !== undefined && hasPs !== false;
  let codec: AacCodecConfig = {
    name: unsupported ?? 'aac',
    rate: sbrRate ?? coreRate,
    channels: mayHavePs ? 2 : coreChannels,
    headers: [audioSpecificConfig.slice()],
    hasPs: mayHavePs && hasPs,
  };
  if (firstPacket?.length && !deniesSbr) codec = context.inspect(codec, firstPacket);
  const samples = codec.rate > coreRate ? 2 * frameLength : frameLength;
  return {
    codec,
    delay: 0,
    blockSize: () => samples,
    duration: (blockSize) => blockSize,
    note: codec.hasPs === false ? undefined : `The audio ${codec.hasPs ? 'is' : 'may be'} ${PS_NOTE}`,
  };
}

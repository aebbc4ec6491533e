import { NO_BYTES } from '../../common/bytes.js';
import { decodedChannels } from '../../formats/aac/bitstream.js';
import { AAC_FRAME_LENGTH, type AacConfig, AOT_LC, AOT_LTP, parseAacConfig } from '../../formats/aac/config.js';
import { layoutChannels } from '../../formats/aac/layout.js';
import type { CodecConfig, Packet } from '../../formats/format.js';
import type { Codec, Needs, Reduction } from '../codec.js';
import { EXACT_SHARE } from './core-coder/thinning.js';
import { AacDecoder, type AacPacket, blockFrames } from './decoder.js';

/** A block overlaps the one before. A reduction's filter reaches one further, and its choices hang on the shape before. */
const LC_PREROLL_BLOCKS = 3;
/** Envelopes are coded against earlier ones back to the last header, which encoders send about twice a second. */
const SBR_PREROLL_BLOCKS = 32;
/** What its filters and those of parametric stereo remember has faded after this many. */
const SBR_SETTLING_BLOCKS = 8;
/** Main profile resets each predictor at least this often. Long-term prediction has faded by then. */
const PREDICTION_PREROLL_BLOCKS = 240;

/** The stream's header, with the SBR that `inspect` found. */
function configOf({ headers = [], rate }: CodecConfig): AacConfig {
  const config = parseAacConfig(headers[0] ?? NO_BYTES);
  return rate > config.coreRate ? { ...config, sbrRate: rate } : config;
}

/** Reads a packet to see what the header need not say: SBR, and whether there are one or two channels after all. */
function inspect(codec: CodecConfig, packet: Uint8Array): CodecConfig {
  const config = configOf(codec);
  const decoder = new AacDecoder({ ...config, sbrRate: undefined }, codec.channels);
  let found = codec;
  decoder.skim(packet, 0, ({ channels, sbr }) => {
    if (sbr.length > 0 && !config.deniesSbr) config.sbrRate ??= 2 * config.coreRate;
    // A header that rules SBR out is thorough, so its stereo stands even if the first frame is mono.
    const declared = layoutChannels(config.layout);
    const coded = channels === 0 || declared > 2 || (config.deniesSbr && declared > channels) ? declared : channels;
    found = { ...codec, rate: config.sbrRate ?? config.coreRate, ...decodedChannels(config, coded) };
  });
  decoder.close();
  return found;
}

function reduce(codec: CodecConfig, { mono, bandwidth, maxStep }: Needs): Reduction | undefined {
  const { sbrRate, coreRate, objectType, frameLength, couplingTags } = configOf(codec);
  const isMixed = mono && codec.channels > 1;
  // SBR and long-term prediction need the core's every sample, and a coupling channel's gain may jump between blocks.
  const mayThin = !sbrRate && objectType !== AOT_LTP && couplingTags.length === 0 && frameLength === AAC_FRAME_LENGTH;
  let step = mayThin ? maxStep : 1;
  while (step > 1 && 2 * step * bandwidth > EXACT_SHARE * coreRate) step /= 2;
  // The replicated band starts at a quarter of the full rate at the latest.
  const maySkipSbr = sbrRate !== undefined && 2 * bandwidth < coreRate;
  if (!isMixed && step === 1 && !maySkipSbr) return undefined;
  return { mono: isMixed, bandwidth, step: step as Reduction['step'], offset: (step - 1) / 2 };
}

/** Most of SBR's pre-roll is there for its parameters alone. */
function trimPreroll(packets: Packet[], codec: CodecConfig): AacPacket[] {
  if (configOf(codec).objectType !== AOT_LC) return packets;
  return packets.map((packet, index) => ({ ...packet, isMute: index < packets.length - SBR_SETTLING_BLOCKS }));
}

/** AAC in the Main, LC and LTP profiles, with spectral band replication and parametric stereo (ISO/IEC 14496-3). */
export const aacCodec: Codec = {
  names: ['aac'],
  seeksApproximately(codec) {
    const { objectType, sbrRate } = configOf(codec);
    return objectType !== AOT_LC || sbrRate !== undefined;
  },
  preroll(codec) {
    const config = configOf(codec);
    const plain = config.sbrRate ? SBR_PREROLL_BLOCKS : LC_PREROLL_BLOCKS;
    return (config.objectType === AOT_LC ? plain : PREDICTION_PREROLL_BLOCKS) * blockFrames(config);
  },
  opening(codec) {
    const config = configOf(codec);
    return config.sbrRate ? SBR_PREROLL_BLOCKS * blockFrames(config) : 0;
  },
  trimPreroll,
  inspect,
  reduce,
  createDecoder: (codec, reduction) => new AacDecoder(configOf(codec), codec.channels, reduction),
};

import { NO_BYTES } from '../../common/bytes.js';
import { decodedChannels } from '../../formats/aac/bitstream.js';
import { type AacConfig, AOT_LC, parseAacConfig } from '../../formats/aac/config.js';
import { layoutChannels } from '../../formats/aac/layout.js';
import type { CodecConfig } from '../../formats/format.js';
import type { Codec, Needs, Reduction } from '../codec.js';
import { AacDecoder, blockFrames } from './decoder.js';
import { bandsBelow, outputBands } from './sbr/sbr.js';

/** A block's output depends on the overlap and the window shape of the block before. */
const LC_PREROLL_BLOCKS = 1;
/** Envelopes are coded against earlier ones back to the last header, which encoders send about twice a second. */
const SBR_PREROLL_BLOCKS = 32;
/** Main profile resets each predictor at least this often. Long-term prediction has faded by then. */
const PREDICTION_PREROLL_BLOCKS = 240;
/** The smallest QMF bank. */
const LEAST_BANDS = 16;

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
    const coded = channels === 0 || layoutChannels(config.layout) > 2 ? undefined : channels;
    found = { ...codec, rate: config.sbrRate ?? config.coreRate, ...decodedChannels(config, coded) };
  });
  decoder.close();
  return found;
}

function reduce(codec: CodecConfig, { mono, bandwidth, maxStep }: Needs): Reduction | undefined {
  const config = configOf(codec);
  const isMixed = mono && codec.channels > 1;
  if (!config.sbrRate || bandwidth === Infinity) {
    return isMixed ? { mono: true, bandwidth: Infinity, step: 1, offset: 0 } : undefined;
  }
  const least = Math.max(LEAST_BANDS, bandsBelow(bandwidth, config.coreRate));
  const step = ([4, 2] as const).find((step) => step <= maxStep && outputBands(config) / step >= least) ?? 1;
  return { mono: isMixed, bandwidth, step, offset: 0 };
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
  inspect,
  reduce,
  createDecoder: (codec, reduction) => new AacDecoder(configOf(codec), codec.channels, reduction),
};

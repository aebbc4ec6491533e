import { BitReader } from '../../common/bit-reader.js';
import { corrupt } from '../../common/errors.js';
import { type ElementLayout, readProgramConfig, skipProgramComment, STANDARD_LAYOUTS } from './layout.js';

/** By `samplingFrequencyIndex`. */
export const AAC_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];

/** The usual samples in a frame of the core. The alternative is 960. */
export const AAC_FRAME_LENGTH = 1024;

export const AOT_MAIN = 1;
export const AOT_LC = 2;
export const AOT_LTP = 4;
const AOT_SBR = 5;
const AOT_PS = 29;
const AOT_ESCAPE = 31;
const EXPLICIT_RATE = 15;
const SBR_SYNC_EXTENSION = 0x2b7;
const PS_SYNC_EXTENSION = 0x548;

const OTHER_OBJECT_TYPES: Partial<Record<number, string>> = {
  3: 'AAC-SSR',
  6: 'AAC Scalable',
  7: 'TwinVQ',
  8: 'CELP',
  17: 'Error-resilient AAC-LC',
  22: 'BSAC',
  23: 'AAC-LD',
  36: 'MPEG-4 ALS',
  37: 'MPEG-4 SLS',
  39: 'AAC-ELD',
  42: 'xHE-AAC (USAC)',
};

/** An `AudioSpecificConfig` (ISO/IEC 14496-3, 1.6.2.1). */
export interface AacConfig {
  /** The object type of the core, below any spectral band replication. */
  objectType: number;
  /** The core's sample rate. */
  coreRate: number;
  /** The core's samples a frame. */
  frameLength: number;
  layout: ElementLayout;
  /** Whether the layout comes from a program config element, and the tags of the coupling channels that this lists. */
  hasProgram: boolean;
  couplingTags: number[];
  /** Its size in bits, less any extension at its end. LATM does not always state it. */
  bitLength: number;
  /** The rate after spectral band replication, if that is declared. */
  sbrRate?: number;
  /** Set if the header says that there is none. Without a word on it, only the frames can tell. */
  deniesSbr?: boolean;
  /** Whether parametric stereo is used; undefined if only the frames can tell. */
  hasPs?: boolean;
  /** What the stream is, if it is something that we do not decode. */
  unsupported?: string;
}

export function parseAacConfig(bytes: Uint8Array): AacConfig {
  const bits = new BitReader(bytes);
  const readObjectType = (): number => {
    const type = bits.read(5);
    return type === AOT_ESCAPE ? 32 + bits.read(6) : type;
  };
  const readRate = (): number => {
    const index = bits.read(4);
    return index === EXPLICIT_RATE ? bits.read(24) : (AAC_RATES[index] ?? 0);
  };
  const bitsLeft = (): number => bytes.length * 8 - bits.position;

  const config: AacConfig = {
    objectType: readObjectType(),
    coreRate: readRate(),
    frameLength: AAC_FRAME_LENGTH,
    layout: [],
    hasProgram: false,
    couplingTags: [],
    bitLength: 0,
  };
  const channelConfiguration = bits.read(4);
  config.layout = STANDARD_LAYOUTS[channelConfiguration] ?? [];
  if (config.objectType === AOT_SBR || config.objectType === AOT_PS) {
    if (config.objectType === AOT_PS) config.hasPs = true;
    config.sbrRate = readRate();
    config.objectType = readObjectType();
  }
  if (bits.overrun || config.objectType === 0) throw corrupt('The AAC configuration is missing or invalid');
  if (![AOT_MAIN, AOT_LC, AOT_LTP].includes(config.objectType)) {
    const name = OTHER_OBJECT_TYPES[config.objectType] ?? `MPEG-4 audio object type ${config.objectType}`;
    return { ...config, bitLength: bits.position, unsupported: name };
  }

  if (bits.read(1)) config.frameLength = 960;
  // The core coder's delay, and an extension flag that these object types do not use.
  if (bits.read(1)) bits.position += 14;
  bits.position++;
  if (channelConfiguration === 0) {
    Object.assign(config, readProgramConfig(bits), { hasProgram: true });
    skipProgramComment(bits);
  } else if (config.layout.length === 0) {
    config.unsupported = `AAC with channel configuration ${channelConfiguration}`;
  }

  config.bitLength = bits.position;

  // Signalling that older decoders pass over.
  const hasExtension = config.sbrRate === undefined && bitsLeft() > 16 && bits.read(11) === SBR_SYNC_EXTENSION;
  if (hasExtension && readObjectType() === AOT_SBR) config.deniesSbr = bits.read(1) === 0;
  if (config.deniesSbr === false) {
    config.sbrRate = readRate();
    if (bitsLeft() >= 12 && bits.read(11) === PS_SYNC_EXTENSION) config.hasPs = bits.read(1) === 1;
  }
  const { coreRate, sbrRate = coreRate } = config;
  if (coreRate === 0 || ![1, 2].includes(sbrRate / coreRate)) {
    throw corrupt('The AAC configuration has an invalid sample rate');
  }
  return config;
}

/** A field's value and its width in bits. */
export type BitField = [value: number, width: number];

/** Packs fields, most significant bit first. */
export function packBits(fields: BitField[]): Uint8Array {
  const bits = fields.flatMap(([value, width]) =>
    Array.from({ length: width }, (_, i) => (value >> (width - 1 - i)) & 1),
  );
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  bits.forEach((bit, i) => (bytes[i >> 3] |= bit << (7 - (i & 7))));
  return bytes;
}

import { hasText, u32be } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import { aacBitstream } from '../aac/bitstream.js';
import { AAC_RATES, AOT_LC, AOT_LTP, AOT_MAIN, packBits } from '../aac/config.js';
import type { Bitstream } from '../bitstream.js';
import { FLAC_BLOCK_HEADER_SIZE } from '../flac/blocks.js';
import { flacBitstream } from '../flac/stream-info.js';
import type { OpenContext } from '../format.js';
import { alacBitstream } from '../mp4/alac.js';
import { parseMpegHeader } from '../mpeg/header.js';
import { mpegBitstream } from '../mpeg/mpeg.js';
import { blockBitstream } from '../pcm/block-coding.js';
import { pcmCodec, pcmEncoding } from '../pcm/encodings.js';
import { parseWaveFormat } from '../wav/fmt.js';
import { opusBitstream, opusHeadOf } from '../xiph/opus.js';
import { vorbisBitstream, vorbisBlockSizes } from '../xiph/vorbis.js';
import { Lacing, unlace } from './lacing.js';

/** What a TrackEntry says of its audio. */
export interface AudioEntry {
  codecId: string;
  codecPrivate: Uint8Array;
  rate: number;
  channels: number;
  bits: number;
  /** The track's first frame, for codecs whose headers do not say enough. Undefined if none comes early on. */
  firstFrame(): Parser<Uint8Array | undefined>;
}

/** How a codec is carried in blocks. */
export interface Carriage {
  bitstream: Bitstream;
  /** A number that divides every packet's samples, where the first packets need not show it. */
  grid?: number;
  /** Parts a frame that holds several packets. */
  split?(frame: Uint8Array): Uint8Array[];
}

const OTHER_CODECS: [RegExp, string][] = [
  [/^A_AC3/, 'AC-3'],
  [/^A_EAC3/, 'E-AC-3'],
  [/^A_DTS/, 'DTS'],
  [/^A_(TRUEHD|MLP)/, 'Dolby TrueHD'],
  [/^A_WAVPACK/, 'WavPack'],
  [/^A_TTA/, 'True Audio'],
  [/^A_REAL/, 'RealAudio'],
];

/** The name of a codec that we lack, for messages. */
export function codecLabel(codecId: string): string {
  return OTHER_CODECS.find(([pattern]) => pattern.test(codecId))?.[1] ?? (codecId || 'with no name');
}

/** Opens a track's codec by its Matroska ID. Undefined if we lack it. */
export function* carriageOf(entry: AudioEntry, context: OpenContext): Parser<Carriage | undefined> {
  const { codecId, codecPrivate, channels } = entry;
  if (codecId.startsWith('A_PCM/')) return { bitstream: pcmBitstream(entry) };
  if (codecId.startsWith('A_MPEG/L')) return yield* mpegCarriage(entry, `mp${codecId.slice(-1)}`);
  if (codecId.startsWith('A_AAC')) {
    const config = codecPrivate.length > 0 ? codecPrivate : impliedAacConfig(entry);
    return { bitstream: aacBitstream(config, yield* entry.firstFrame(), context) };
  }
  switch (codecId) {
    case 'A_ALAC':
      return { bitstream: alacBitstream(codecPrivate) };
    case 'A_OPUS':
      // Some WebRTC recorders write no header.
      return { bitstream: opusBitstream(codecPrivate.length > 0 ? codecPrivate : opusHeadOf(channels)) };
    case 'A_VORBIS': {
      const [identification, , setup] = unlace(codecPrivate, Lacing.Xiph) ?? [];
      if (!setup) throw corrupt('The Vorbis headers of the Matroska track are invalid');
      return { bitstream: vorbisBitstream(identification, setup), grid: vorbisBlockSizes(identification)[0] >> 2 };
    }
    case 'A_FLAC': {
      const skipped = hasText(codecPrivate, 0, 'fLaC') ? 'fLaC'.length + FLAC_BLOCK_HEADER_SIZE : 0;
      return { bitstream: flacBitstream(codecPrivate.subarray(skipped)) };
    }
    case 'A_MS/ACM': {
      const format = parseWaveFormat(codecPrivate, false);
      if (format === 'mpeg') return yield* mpegCarriage(entry, 'mp3');
      if (format.doubt?.isConfirmed) throw unsupported('PCM in undeclared 32-bit slots');
      return { bitstream: { ...blockBitstream(format), note: format.note } };
    }
    default:
      return undefined;
  }
}

/** Old files have no `AudioSpecificConfig`, and name the profile in the ID instead: `A_AAC/MPEG4/LC/SBR`. */
function impliedAacConfig({ codecId, rate, channels }: AudioEntry): Uint8Array {
  if (codecId.includes('/SSR')) throw unsupported('AAC-SSR');
  const objectType = codecId.includes('/MAIN') ? AOT_MAIN : codecId.includes('/LTP') ? AOT_LTP : AOT_LC;
  const rateIndex = AAC_RATES.indexOf(rate);
  if (rateIndex < 0 || channels > 6) throw corrupt('The AAC configuration of the Matroska track is missing');
  return packBits([
    [objectType, 5],
    [rateIndex, 4],
    [channels, 4],
    [0, 3],
  ]);
}

function pcmBitstream({ codecId, rate, channels, bits }: AudioEntry): Bitstream {
  const kind = codecId.startsWith('A_PCM/FLOAT') ? 'f' : 's';
  const encoding = bits === 8 && kind === 's' ? 'u8' : pcmEncoding(kind, bits / 8, codecId === 'A_PCM/INT/BIG');
  if (!encoding) throw unsupported(`${codecId} with ${bits}-bit samples`);
  return blockBitstream({ codec: pcmCodec(encoding, rate, channels) });
}

function* mpegCarriage({ rate, channels, firstFrame }: AudioEntry, name: string): Parser<Carriage> {
  // Frames know their layer, rate and channels better than a muxer does. A damaged one leaves us the muxer's word.
  const frame = yield* firstFrame();
  const isSound = frame && parseMpegHeader(u32be(frame, 0));
  const codec = isSound ? mpegBitstream(frame).codec : { name, rate, channels };
  const blockSize = (packet: Uint8Array): number | undefined => parseMpegHeader(u32be(packet, 0))?.samples;
  return { bitstream: { codec, delay: 0, blockSize, duration: (samples) => samples }, split: splitMpegFrames };
}

/** Audio that was copied from AVI can have several frames in the place of one. */
function splitMpegFrames(data: Uint8Array): Uint8Array[] {
  const frames = [];
  let at = 0;
  for (let size; (size = parseMpegHeader(u32be(data, at))?.size) && at + size < data.length; at += size) {
    frames.push(data.subarray(at, at + size));
  }
  return [...frames, at === 0 ? data : data.subarray(at)];
}

// An MP4 file of one AAC track (ISO/IEC 14496-12 and -14), with its index first and an edit list for the exact length.
import { totalLength } from '../../common/bytes.js';
import { ascii } from '../wav/write.js';
import { bigEndian, concatenate } from '../file-bytes.js';

/** An encoder's output, and what went in. */
export interface AacTrack {
  rate: number;
  channels: number;
  /** The length of the input. */
  samples: number;
  /** The AudioSpecificConfig. */
  config: Uint8Array;
  /** One frame of encoder delay, then the audio. */
  packets: Uint8Array[];
}

type Bytes = ArrayLike<number>;

/** Samples in an AAC-LC frame. */
const AAC_FRAME_SAMPLES = 1024;
const TRACK_ID = 1;
const TRACK_ENABLED_IN_MOVIE = 3;
const LANGUAGE_UNDETERMINED = 0x55c4;
const OBJECT_TYPE_MPEG4_AUDIO = 0x40;
const STREAM_TYPE_AUDIO = 0x15;
/** 1.0 in 16.16 and in 8.8 fixed point. */
const UNIT_RATE = 0x10000;
const FULL_VOLUME = 0x100;

const u16 = (...values: number[]): number[] => values.flatMap((value) => bigEndian(value, 2));
const u32 = (...values: number[]): number[] => values.flatMap((value) => bigEndian(value, 4));
const identityMatrix = (): number[] => u32(UNIT_RATE, 0, 0, 0, UNIT_RATE, 0, 0, 0, 0x40000000);

function box(type: string, ...body: Bytes[]): Uint8Array {
  return concatenate([u32(8 + totalLength(body)), ascii(type), ...body]);
}

/** A box whose body starts with version 0 and no flags. */
function fullBox(type: string, ...body: Bytes[]): Uint8Array {
  return box(type, u32(0), ...body);
}

function descriptor(tag: number, ...body: Bytes[]): Uint8Array {
  return concatenate([[tag, totalLength(body)], ...body]);
}

function sampleEntry({ rate, channels, config, packets }: AacTrack): Uint8Array {
  const largest = packets.reduce((most, packet) => Math.max(most, packet.length), 0);
  const bitrate = (packetSize: number): number => Math.round((packetSize * 8 * rate) / AAC_FRAME_SAMPLES);
  const decoderConfig = descriptor(
    4,
    [OBJECT_TYPE_MPEG4_AUDIO, STREAM_TYPE_AUDIO, ...bigEndian(largest, 3)],
    u32(bitrate(largest), bitrate(totalLength(packets) / Math.max(1, packets.length))),
    descriptor(5, config),
  );
  const esds = fullBox('esds', descriptor(3, u16(TRACK_ID), [0], decoderConfig, descriptor(6, [2])));
  // The rate field has 16 bits. Readers take a higher rate from the AudioSpecificConfig.
  return box('mp4a', u16(0, 0, 0, 1), u32(0, 0), u16(channels, 16, 0, 0, rate <= 0xffff ? rate : 0, 0), esds);
}

function sampleTable(track: AacTrack, duration: number, dataOffset: number): Uint8Array {
  const count = track.packets.length;
  const table = (type: string, ...entries: number[][]): Uint8Array =>
    fullBox(type, count > 0 ? u32(entries.length, ...entries.flat()) : u32(0));
  const sizes = track.packets.flatMap((packet) => u32(packet.length));
  return box(
    'stbl',
    fullBox('stsd', u32(1), sampleEntry(track)),
    table('stts', [count - 1, AAC_FRAME_SAMPLES], [1, duration - (count - 1) * AAC_FRAME_SAMPLES]),
    table('stsc', [1, count, 1]),
    fullBox('stsz', u32(0, count), sizes),
    table('stco', [dataOffset]),
    // Each packet needs the one before it. Without this group, Apple's players ignore the edit list's delay.
    box('sgpd', [1, 0, 0, 0], ascii('roll'), u32(2, 1), u16(0xffff)),
    fullBox('sbgp', ascii('roll'), count > 0 ? u32(1, count, 1) : u32(0)),
  );
}

function movie(track: AacTrack, dataOffset: number): Uint8Array {
  const { rate, samples } = track;
  const mediaDuration = samples > 0 ? AAC_FRAME_SAMPLES + samples : 0;
  const media = box(
    'mdia',
    fullBox('mdhd', u32(0, 0, rate, mediaDuration), u16(LANGUAGE_UNDETERMINED, 0)),
    fullBox('hdlr', u32(0), ascii('soun'), u32(0, 0, 0), [0]),
    box(
      'minf',
      fullBox('smhd', u32(0)),
      box('dinf', fullBox('dref', u32(1), box('url ', u32(1)))),
      sampleTable(track, mediaDuration, dataOffset),
    ),
  );
  const trackFields = u32(TRACK_ENABLED_IN_MOVIE, 0, 0, TRACK_ID, 0, samples, 0, 0, 0);
  const trackHeader = box('tkhd', trackFields, u16(FULL_VOLUME, 0), identityMatrix(), u32(0, 0));
  const edits = samples > 0 ? box('edts', fullBox('elst', u32(1, samples, AAC_FRAME_SAMPLES, UNIT_RATE))) : [];
  // The movie counts time in samples too, so that the edit's duration is not rounded.
  const movieFields = [...u32(0, 0, rate, samples, UNIT_RATE), ...u16(FULL_VOLUME, 0), ...u32(0, 0)];
  const movieHeader = fullBox('mvhd', movieFields, identityMatrix(), u32(0, 0, 0, 0, 0, 0, TRACK_ID + 1));
  return box('moov', movieHeader, box('trak', trackHeader, edits, media));
}

/** The whole file. */
export function m4aFile(track: AacTrack): Uint8Array<ArrayBuffer> {
  const fileType = box('ftyp', ascii('M4A '), u32(0), ascii('M4A mp42isom'));
  const dataHeader = [...u32(8 + totalLength(track.packets)), ...ascii('mdat')];
  const dataOffset = totalLength([fileType, movie(track, 0), dataHeader]);
  return concatenate([fileType, movie(track, dataOffset), dataHeader, ...track.packets]);
}

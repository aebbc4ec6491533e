import { NO_BYTES } from '../common/bytes.js';
import type { Speaker } from '../common/speakers.js';
import type { Input, Parser } from '../source/input.js';

/** What a container tells a codec. */
export interface CodecConfig {
  /** The codec's name, as ffmpeg spells it: `'pcm_s16le'`, `'flac'`, `'mp3'`. With no such codec, errors quote it. */
  name: string;
  /** Samples a second, as decoded. */
  rate: number;
  /** Channels, as decoded. */
  channels: number;
  /** The speaker of each decoded channel, where the file states them. */
  channelLayout?: Speaker[];
  /** Significant bits a sample, for PCM and lossless codecs. */
  bitDepth?: number;
  /** Bytes a block, for codecs with blocks of a fixed size, and for free-format MPEG audio. */
  blockBytes?: number;
  /** The codec's own headers. */
  headers?: Uint8Array[];
}

/** One unit of coded audio, and its place on the track's timeline. */
export interface Packet {
  /** The coded bytes. */
  data: Uint8Array;
  /** Where they stand in the input. */
  offset: number;
  /** Where its first sample goes. Encoder delay is trimmed by starting below zero. */
  position: number;
  /** How many of its samples count. Encoder padding is trimmed by counting fewer than it holds. */
  duration: number;
  /** Set when the packet stands for lost audio: what went wrong. See `lostPacket`. */
  damage?: string;
  /** Set if the damage is only a note to report: no packet is missing, so the decoder carries on. */
  isNote?: boolean;
  /** Set if the packet arrived and cannot be read. A live stream then gives silence as a file does, and conceals nothing. */
  isUnreadable?: boolean;
}

/**
 * Marks lost audio: `duration` samples of silence, or 0 when the length is unknown, as at the end of a cut-off file.
 * Every loss needs one, because a bare step forward in `position` is a pause that the file asks for, and goes unreported.
 */
export function lostPacket(damage: string, offset: number, position: number, duration = 0): Packet {
  return { data: NO_BYTES, offset, position, duration, damage };
}

/** Marks a packet that is empty, or whose first bytes are not its codec's. */
export function unreadablePacket(damage: string, offset: number, position: number, duration = 0): Packet {
  return { ...lostPacket(damage, offset, position, duration), isUnreadable: true };
}

/** Marks something to warn of where no audio is missing. */
export function notePacket(note: string, offset: number, position: number): Packet {
  return { ...lostPacket(note, offset, position), isNote: true };
}

/** Walks a track's packets in order. The packets must not depend on how many bytes each read gives. */
export interface PacketReader {
  /** The first byte that is still needed. Once `read` gives undefined: where the container ends. */
  readonly offset: number;
  /**
   * Once `read` gives undefined: the rest of the track, if it goes on in the same container with another configuration.
   * `offset` is then the first byte that the rest needs.
   */
  readonly successor?: Track;
  /** The next packets, from about `BATCH_BYTES` of input; perhaps none. Undefined after the last. */
  read(): Parser<Packet[] | undefined>;
  /** An independent reader in the same state. It is kept as a seek point, so it must be small. */
  fork(): PacketReader;
}

/** See `TrackIndex.gridOrigin`. */
export const GRID_STEP = 4;

/** A track's exact length, and the way to any sample. */
export interface TrackIndex {
  /** Where the last packet ends on the timeline. */
  samples: number;
  /** Where the container ends in the input. Another may follow there. */
  end: number;
  /** See `PacketReader.successor`. */
  successor?: Track;
  /** Losses of unknown length, such as a cut-off end. They are reported on opening. */
  losses: Packet[];
  /** How many of the samples no packet holds, where that is known. It is checked against `limits.gapSeconds`. */
  silence?: number;
  /**
   * A position from which every packet is known to start a multiple of `GRID_STEP` samples away. Only then can a
   * codec decode at a half or a quarter of the rate.
   */
  gridOrigin?: number;
  /** Whether the audio is known to break off or set in between its ends: at a pause, a loss or a packet that is cut short. */
  hasBreaks?: boolean;
  /** A reader at the first packet, in place of the track's own, that reports what would make this index wrong. */
  packets?(): PacketReader;
  /** A reader whose packets start at or before `position`, which is above zero. */
  seek(position: number): Parser<PacketReader>;
}

/** One audio track of a container. */
export interface Track {
  /** How its packets are coded. */
  codec: CodecConfig;
  /** Its language code, if the file gives one. */
  language?: string;
  /** Whether the file marks it as the one to play. */
  isDefault?: boolean;
  /** A reader at the first packet. */
  packets(): PacketReader;
  /** A way to an index without walking every packet. When absent or undefined, they are walked. Not for live streams. */
  index?(): Parser<TrackIndex | undefined>;
}

/** A span to repeat, in samples. */
export interface Loop {
  /** The first sample of the loop. */
  start: number;
  /** The sample after its last; absent if it runs to the end. */
  stop?: number;
}

/** Text metadata by lower-case name: `title`, `artist`. */
export type Tags = Record<string, string>;

/** One file's worth of tracks. Chained streams and files joined with `cat` are several of these in a row. */
export interface Container {
  /** The container's name: `'wav'`, `'ogg'`. */
  name: string;
  /** Its audio tracks, including those with a codec that we lack. */
  tracks: Track[];
  /** Its text metadata. */
  tags?: Tags;
  /** Its loop points. */
  loops?: Loop[];
}

/** What a format is given to open a container. */
export interface OpenContext {
  /** The bytes. */
  input: Input;
  /** Where the container starts. */
  start: number;
  /** The ID3v2 tags in front of it. */
  tags: Tags;
  /** Whether detection is the only evidence for the format: the caller did not name it, and no container came before. */
  isGuess: boolean;
  /** Whether these `HEAD_BYTES` bytes start a container of any format that has a magic number. */
  startsContainer(head: Uint8Array): boolean;
  /** Corrects `codec` by decoding a packet, for codecs whose headers can understate the rate or channels. */
  inspect(codec: CodecConfig, packet: Uint8Array): CodecConfig;
  /** The size of the packet that `bytes` begin with, where only decoding tells. Undefined if it is damaged. */
  measure?(codec: CodecConfig, bytes: Uint8Array): number | undefined;
}

/** How many bytes `Format.matches` is given, unless the input is shorter. */
export const HEAD_BYTES = 12;

/** A container format. Add one with `registerFormat`. */
export interface Format {
  /** The name for the `format` option and for messages. */
  name: string;
  /** Extensions, MIME types and codec names that the `format` option also accepts for it, in lower case. */
  aliases: readonly string[];
  /** Whether `head` is this format's magic number. */
  matches?(head: Uint8Array): boolean;
  /** Whether that magic number is too unlikely in text and pictures to turn up there by chance. */
  hasRareMagic?: boolean;
  /** The first bytes for which `syncsAt` is asked. Default: 0xFF. */
  syncBytes?: readonly number[];
  /**
   * For streams of frames that begin with a sync byte: whether a run of frames starts at `offset`. `header` holds the first
   * four bytes. `expected` is true where audio is due, and false amid junk, where more evidence is needed.
   */
  syncsAt?(input: Input, offset: number, header: Uint8Array, expected: boolean): Parser<boolean>;
  /** Reads the headers. */
  open(context: OpenContext): Parser<Container>;
}

/** `fork` for a reader whose changing state is all in fields that are replaced, never modified in place. */
export function shallowCopy<T extends object>(reader: T): T {
  return Object.assign(Object.create(Object.getPrototypeOf(reader)), reader);
}

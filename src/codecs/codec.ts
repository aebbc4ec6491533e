import type { CodecConfig, Packet } from '../formats/format.js';

/**
 * A packet's samples, wherever and however the decoder left them: frame `i` of channel `c` is
 * `data[starts[c] + i * stride] * scale`. That covers planar and interleaved data in any channel order without a copy.
 * It is valid only until the next call to any decoder.
 */
export interface Pcm {
  /** The values. */
  data: Float32Array;
  /** Samples a channel. */
  frames: number;
  /** The index of each channel's first value, in WAV channel order. */
  starts: readonly number[];
  /** The step from one frame to the next. */
  stride: number;
  /** The factor that brings values to full scale 1. */
  scale: number;
  /** The same samples in the same layout, left-justified, when they have too many bits for `data` to hold exactly. */
  integers?: Int32Array;
  /** Set if part of the packet was unreadable and is silent: what went wrong. The decoder carries on. */
  damage?: string;
}

/** Turns one track's packets into samples, from the start or from a seek. After a loss, a new one takes over. */
export interface Decoder {
  /** Throws a `CORRUPT` error if the packet is damaged. The first packet may give fewer samples than its duration. */
  decode(packet: Packet): Pcm;
  /** Before the first `decode`, takes the packets of `Codec.opening` that lie before that one, if there are any. */
  recall?(opening: Packet[]): void;
  /** Makes up a little audio to stand in for a lost packet. */
  conceal?(): Pcm;
  /** Says that the decoder is no longer needed. It may never be called, so memory must not depend on it. */
  close?(): void;
}

/** How much of a track a result needs, when that is less than all of it. */
export interface Needs {
  /** Whether the mean of the channels is enough. */
  mono: boolean;
  /** Nothing above this frequency, in Hz, reaches the result. `Infinity` if all of it does. */
  bandwidth: number;
  /** The largest `step` that a reduction may have. It leaves half the reduced rate at or above `bandwidth`. */
  maxStep: 1 | 2 | 4;
}

/**
 * What a decoder leaves out to save work. Below `bandwidth` its samples are those of the whole decode. Above it they may
 * hold anything that does not fold back below it. Packets keep their positions and durations at the full rate.
 */
export interface Reduction {
  /** Whether it gives one channel, the mean. */
  mono: boolean;
  /** The frequency in Hz up to which it is exact. */
  bandwidth: number;
  /** It gives one sample for this many. */
  step: 1 | 2 | 4;
  /** How long after a packet's start its first sample lies, in samples of the full rate: a multiple of a half, below `step`. */
  offset: number;
}

/** An audio codec. Add one with `registerCodec`. */
export interface Codec {
  /** The names in `CodecConfig.name` that it decodes. */
  names: readonly string[];
  /** Set if its samples are floats although they have a bit depth. */
  isFloat?: boolean;
  /** Set if samples after a seek only approach those of a decode from the start, in all tracks or in some. */
  seeksApproximately?: boolean | ((config: CodecConfig) => boolean);
  /** How many samples before a seek target decoding must start. Default 0. */
  preroll?(config: CodecConfig): number;
  /** The last of those packets that are really needed, where that depends on the data. Default: all. */
  trimPreroll?(packets: Packet[], config: CodecConfig): Packet[];
  /** How many samples at the start of a track hold state that lasts throughout. See `Decoder.recall`. Default 0. */
  opening?(config: CodecConfig): number;
  /** See `OpenContext.inspect`. */
  inspect?(config: CodecConfig, packet: Uint8Array): CodecConfig;
  /** See `OpenContext.measure`. */
  measure?(config: CodecConfig, bytes: Uint8Array): number | undefined;
  /** The codec that stands in for this one with `engine: 'reference'`. */
  reference?: Codec;
  /** What it can leave out of a track, given what is needed. Undefined if that would save nothing. */
  reduce?(config: CodecConfig, needs: Needs): Reduction | undefined;
  /** Starts decoding a track: all of it, or else a reduction that `reduce` gave. */
  createDecoder(config: CodecConfig, reduction?: Reduction): Decoder;
}

/** `starts` for interleaved data (`spacing` 1) or planar data (`spacing` is a channel's length). */
export function channelStarts(channels: number, spacing: number, first = 0): number[] {
  const starts = [];
  for (let channel = 0; channel < channels; channel++) starts.push(first + channel * spacing);
  return starts;
}

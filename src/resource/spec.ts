import type { Speaker } from '../common/speakers.js';
import type { SampleType } from '../dsp/samples.js';
import type { Loop, Tags } from '../formats/format.js';

/** What reading an input with given options yields. */
export interface AudioSpec {
  /** The container: `'wav'`, `'flac'`, `'mp3'`, `'ogg'`, `'mp4'` and so on. */
  container: string;
  /** The codec, as ffmpeg names it: `'pcm_s16le'`, `'flac'`, `'mp3'`, `'vorbis'`, `'opus'`, `'aac'`. */
  codec: string;
  /** Samples a second. */
  rate: number;
  /** The second dimension of the decoded tensor. */
  channels: number;
  /** The speaker of each channel, where the file states them and no option changes the channels. */
  channelLayout?: Speaker[];
  /** The first dimension of the decoded tensor. */
  samples: number;
  /** In seconds. */
  duration: number;
  /** Bits a stored sample, for PCM and lossless codecs. */
  bitDepth?: number;
  /** The type of the decoded tensor. */
  dtype: SampleType;
}

/** One track or chained stream, as it is stored. */
export interface TrackInfo {
  /** The value of the `track` option that selects it. */
  index: number;
  /** Its codec. */
  codec: string;
  /** Its samples a second. */
  rate: number;
  /** Its channels. */
  channels: number;
  /** Its length; absent if we lack its codec. */
  samples?: number;
  /** Its language code, if the file gives one. */
  language?: string;
}

/** The facts of an input. */
export interface AudioInfo extends AudioSpec {
  /** Every audio track and chained stream. */
  tracks: TrackInfo[];
  /** Text metadata by lower-case name: `title`, `artist`. It is the file's text, so escape it before showing it. */
  tags: Tags;
  /** Loop points from a WAV `smpl` chunk or `LOOPSTART` comments, in the file's own samples. */
  loops: Loop[];
  /** Set if the rate or channel count changes part-way and the options do not even it out. The other facts are then the first part's. */
  formatChange?: string;
}

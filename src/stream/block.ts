import type { Speaker } from '../common/speakers.js';

/** A run of decoded samples with its place in time. Every part of `tfio.stream` takes or gives these. */
export interface AudioBlock {
  /** Interleaved samples. The receiver owns them. */
  data: Float32Array;
  /** The number of channels. It may change from one block to the next. */
  channels: number;
  /** The speaker of each channel, where the source states them. */
  channelLayout?: Speaker[];
  /** The sample rate in Hz. It may change from one block to the next. */
  rate: number;
  /** The index of the block's first frame: how many frames came before it. */
  position: number;
  /** The time of the block's first frame, in seconds from the start of the stream. */
  timestamp: number;
  /** True if the block stands in for lost audio, or does not carry on from the block before it. */
  discontinuous: boolean;
}

/** The `channelLayout` field of a block, which is absent unless the speakers are known. */
export function speakersField(channelLayout: readonly Speaker[] | undefined): Pick<AudioBlock, 'channelLayout'> {
  return channelLayout ? { channelLayout: [...channelLayout] } : {};
}

/** One channel of one clip: the values `data[offset + i × step]`. */
export interface ChannelView<Data = Float32Array> {
  /** The array that holds it. */
  readonly data: Data;
  /** Where its first sample is. */
  readonly offset: number;
  /** The distance between its samples. */
  readonly step: number;
  /** Its number of samples. */
  readonly length: number;
}

/** The extents of an array seen as `[clips, samples, channels]`. */
export interface WaveLayout {
  /** The product of the axes before time. */
  readonly clips: number;
  /** The length of the time axis. */
  readonly samples: number;
  /** The product of the axes after time. */
  readonly channels: number;
}

/** Every channel of every clip, clip by clip. */
export function channelsOf<Data>(data: Data, { clips, samples, channels }: WaveLayout): ChannelView<Data>[] {
  return Array.from({ length: clips * channels }, (_, index) => ({
    data,
    offset: Math.floor(index / channels) * samples * channels + (index % channels),
    step: channels,
    length: samples,
  }));
}

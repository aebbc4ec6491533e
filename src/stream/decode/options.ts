import type { OpenOptions } from '../../resource/options.js';

/** How to decode a live stream. `format` also takes the stream's MIME type. */
export interface StreamDecodeOptions extends OpenOptions {
  /** Averages the channels. */
  mono?: boolean;
  /** Resamples to this rate in Hz, so that the rate stays the same when the stream's own changes. */
  rate?: number;
}

import type { PcmEncoder } from '../../codecs/pcm/encoder.js';
import { checkChoice } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { checkLimit, type Limits, resolveLimits } from '../../common/limits.js';
import { warnByDefault } from '../../common/warnings.js';
import { DITHER_OPTIONS, type DitherOptions, Quantizer } from '../../dsp/quantizer.js';
import { type WavFormat, wavFormat, type WavOptions } from '../../formats/wav/write.js';
import type { AudioBlock } from '../block.js';
import { checkBlock } from '../checks.js';
import { Timeline } from '../timeline.js';

/** How a sink turns blocks into PCM bytes. */
export interface PcmSinkOptions extends WavOptions, DitherOptions {
  /** What a gap in the timestamps becomes: `'silence'` (the default), or nothing with `'skip'`. */
  gaps?: 'silence' | 'skip';
  /** `gapSeconds` bounds the silence for one gap. */
  limits?: Partial<Limits>;
}

/** The names in {@link PcmSinkOptions}. */
export const PCM_SINK_OPTIONS = ['bitDepth', 'float', ...DITHER_OPTIONS, 'gaps', 'limits'];

/** What a sink has had to do to its input. */
export interface SinkCounts {
  /** Frames written, with any silence. */
  frames: number;
  /** Samples that were beyond the range of an integer format. */
  clipped: number;
  /** Jumps in time that were closed up: every jump back, as at the end of a loop, and gaps with `gaps: 'skip'`. */
  splices: number;
}

/** Lays timed blocks end to end as little-endian PCM, which has no timestamps. */
export class PcmPacker {
  /** Updated as it goes. The sink adds to `frames`. */
  readonly counts: SinkCounts = { frames: 0, clipped: 0, splices: 0 };
  /** For the sink's encoders. */
  readonly quantizer: Quantizer;
  private readonly depth: WavOptions;
  private readonly fillsGaps: boolean;
  private readonly limits: Readonly<Limits>;
  private timeline = new Timeline();
  /** Seconds of gap that rounding to frames has left over. */
  private owed = 0;
  private hasMetNaN = false;

  /** Checks the options. */
  constructor(options: PcmSinkOptions) {
    const { bitDepth, float } = wavFormat(1, 1, options);
    this.depth = { bitDepth, float };
    this.quantizer = new Quantizer(float ? undefined : bitDepth, options);
    this.fillsGaps = checkChoice('gaps', options.gaps ?? 'silence', ['silence', 'skip']) === 'silence';
    this.limits = resolveLimits(options.limits);
  }

  /** The format in which blocks like this are written. */
  formatOf({ rate, channels, channelLayout }: AudioBlock): WavFormat {
    return wavFormat(rate, channels, this.depth, channelLayout);
  }

  /** Lets the next block have any timestamp. */
  forgetTime(): void {
    this.timeline = new Timeline();
  }

  /** Checks the next block, and gives the frames of silence that belong before it. */
  gapBefore(block: AudioBlock): number {
    const frames = checkBlock(block);
    const jump = frames === 0 ? 0 : this.timeline.follow(block.timestamp, frames, block.rate);
    if (jump === 0) return 0;
    if (jump < 0 || !this.fillsGaps) {
      this.counts.splices++;
      return 0;
    }
    checkLimit(this.limits, 'gapSeconds', jump, "a gap in seconds (see the option gaps: 'skip')");
    const gap = Math.max(0, Math.round((jump + this.owed) * block.rate));
    this.owed += jump - gap / block.rate;
    return gap;
  }

  /** The bytes of interleaved frames. NaN becomes silence in every format, since one bad sample must not end a recording. */
  pack(data: Float32Array, encoder: PcmEncoder): Uint8Array {
    const holdsNaN = data.includes(NaN);
    if (holdsNaN && !this.hasMetNaN) warnByDefault(new AudioError('CORRUPT', 'A sink writes NaN samples as silence'));
    this.hasMetNaN ||= holdsNaN;
    const bytes = encoder.encode(holdsNaN ? data.map((value) => value || 0) : data);
    this.counts.clipped = this.quantizer.clipped;
    return bytes;
  }
}

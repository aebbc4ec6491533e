import { checkChoice } from '../../common/arguments.js';
import { checkLimit, type Limits, resolveLimits } from '../../common/limits.js';
import { packSamples, type WavFormat, wavFormat, type WavOptions } from '../../formats/wav/write.js';
import type { FrameSpec } from '../../resource/rate/segment.js';
import type { AudioBlock } from '../block.js';
import { checkBlock } from '../checks.js';
import { SAMPLE_FORMATS } from '../convert/pcm.js';
import { DITHER_OPTIONS, type QuantizeOptions, Quantizer } from '../convert/quantizer.js';
import { Timeline } from '../timeline.js';

/** How a sink turns blocks into PCM bytes. */
export interface PcmSinkOptions extends WavOptions, Omit<QuantizeOptions, 'format'> {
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

const INTEGER_FORMATS = { 8: 'u8', 16: 's16', 24: 's24', 32: 's32', 64: 'f32' } as const;

/** Lays timed blocks end to end as little-endian PCM, which has no timestamps. */
export class PcmPacker {
  /** Updated as it goes. The sink adds to `frames`. */
  readonly counts: SinkCounts = { frames: 0, clipped: 0, splices: 0 };
  private readonly encoding: WavOptions;
  private readonly quantizer: Quantizer;
  private readonly fillsGaps: boolean;
  private readonly limits: Readonly<Limits>;
  private readonly timeline = new Timeline();
  /** Seconds of gap that rounding to frames has left over. */
  private owed = 0;

  /** Checks the options. */
  constructor(options: PcmSinkOptions) {
    const { bitDepth, float } = wavFormat(1, 1, options);
    this.encoding = { bitDepth, float };
    this.quantizer = new Quantizer({ ...options, format: float ? 'f32' : INTEGER_FORMATS[bitDepth] }, 'f32');
    this.fillsGaps = checkChoice('gaps', options.gaps ?? 'silence', ['silence', 'skip']) === 'silence';
    this.limits = resolveLimits(options.limits);
  }

  /** The format in which blocks like this are written. */
  formatOf({ rate, channels }: FrameSpec): WavFormat {
    return wavFormat(rate, channels, this.encoding);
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

  /** The bytes of interleaved frames. */
  pack(data: Float32Array, format: WavFormat): Uint8Array {
    if (format.float) return packSamples(data, format);
    const { quantizer } = this;
    const integers = new Int32Array(quantizer.process(data, format.channels, format.rate));
    const { zero } = SAMPLE_FORMATS[quantizer.format];
    this.counts.clipped = quantizer.clipped;
    return packSamples(zero === 0 ? integers : integers.map((value) => value - zero), format);
  }
}

/** The bytes of `frames` frames of silence, with no dither. */
export function silence(frames: number, format: WavFormat): Uint8Array {
  return packSamples(new Int32Array(frames * format.channels), format);
}

import { RecordingFile } from '#platform/stream/sinks/recording-file';
import { checkChoice, checkOptionNames } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { type WavFormat, wavHeader } from '../../formats/wav/write.js';
import { sameSpec } from '../../resource/rate/segment.js';
import type { AudioBlock } from '../block.js';
import { specChanged } from '../checks.js';
import { PCM_SINK_OPTIONS, PcmPacker, type PcmSinkOptions, silence, type SinkCounts } from './pcm-packer.js';

/** Options of `stream.wavSink`. */
export interface WavSinkOptions extends PcmSinkOptions {
  /**
   * True to leave the header's sizes unset until the end, as in a pipe, so that a reader can follow the file as it
   * grows. By default they are brought up to date after every block.
   */
  followable?: boolean;
}

/** A stream into a WAV file. */
export interface WavSink extends WritableStream<AudioBlock> {
  /** What has been written so far. */
  readonly counts: Readonly<SinkCounts>;
  /** Where the audio is now, once there is any: beside an existing file until the stream has ended well. */
  readonly path: string | undefined;
}

/** Appends blocks to a file whose header never claims more than has been written. */
class WavRecorder {
  readonly packer: PcmPacker;
  readonly file: RecordingFile;
  private readonly followable: boolean;
  private format?: WavFormat;
  private headerBytes = 0;

  constructor(path: string | URL, options: WavSinkOptions) {
    checkOptionNames(options, [...PCM_SINK_OPTIONS, 'followable']);
    this.packer = new PcmPacker(options);
    this.followable = checkChoice('followable', options.followable ?? false, [true, false]);
    this.file = new RecordingFile(path);
  }

  async write(block: AudioBlock): Promise<void> {
    const { packer, file } = this;
    const gap = packer.gapBefore(block);
    if (block.data.length === 0) return;
    const format = this.format ?? packer.formatOf(block);
    if (!sameSpec(format, block)) throw specChanged('a WAV file', format, block);
    const bytes = packer.pack(block.data, format);
    if (!this.format) {
      const header = wavHeader(format, this.followable ? undefined : 0, true);
      await file.create(header);
      this.format = format;
      this.headerBytes = header.length;
    }
    const start = packer.counts.frames + gap;
    // What a write skips over reads as zero bytes, which is silence at every depth but 8 bits.
    for (let frame = start - gap; format.bitDepth === 8 && frame < start; frame += format.rate) {
      await file.write(silence(Math.min(format.rate, start - frame), format), this.offsetOf(frame, format));
    }
    await file.write(bytes, this.offsetOf(start, format));
    const frames = (packer.counts.frames = start + block.data.length / block.channels);
    // Unset sizes stand for 4 GiB at most.
    if (!this.followable || this.offsetOf(frames, format) >= 2 ** 32)
      await file.write(wavHeader(format, frames, true), 0);
  }

  async close(): Promise<void> {
    if (!this.format) {
      throw new AudioError('INVALID_ARGUMENT', 'The stream ended without any audio, so no WAV file was written');
    }
    await this.seal(this.format);
    await this.file.commit();
  }

  /** Keeps what was recorded, if anything was. The failure that led here is the one to report, so this never throws. */
  async abandon(): Promise<void> {
    if (this.format) await this.seal(this.format).catch(() => undefined);
    await this.file.abandon(this.packer.counts.frames > 0).catch(() => undefined);
  }

  private async seal(format: WavFormat): Promise<void> {
    const { frames } = this.packer.counts;
    const end = this.offsetOf(frames, format);
    await this.file.truncate(end);
    await this.file.write(wavHeader(format, frames, true), 0);
    // After the header, so that nobody who follows the file takes the padding for a sample.
    if (end % 2 === 1) await this.file.write(new Uint8Array(1), end);
  }

  private offsetOf(frame: number, { channels, bitDepth }: WavFormat): number {
    return this.headerBytes + (frame * channels * bitDepth) / 8;
  }
}

/**
 * Records blocks to a WAV file that can be read at any moment, even if the process is killed, and that becomes RF64 at
 * 4 GiB. If `path` exists, the recording goes to `NAME.partial.wav` and replaces it only on a clean end. Node only.
 */
export function wavSink(path: string | URL, options: WavSinkOptions = {}): WavSink {
  const recorder = new WavRecorder(path, options);
  const fail = async (error: unknown): Promise<never> => {
    await recorder.abandon();
    throw error;
  };
  const stream = new WritableStream<AudioBlock>({
    write: (block) => recorder.write(block).catch(fail),
    close: () => recorder.close().catch(fail),
    abort: () => recorder.abandon(),
  });
  return Object.defineProperties(stream, {
    counts: { value: recorder.packer.counts },
    path: { get: () => recorder.file.path },
  }) as WavSink;
}

import { OutputFile } from '#platform/source/output-file';
import { WavWriter } from '../../codecs/pcm/encoder.js';
import { checkChoice, checkOptionNames } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { usualSpeakers } from '../../common/speakers.js';
import { warnByDefault } from '../../common/warnings.js';
import { sameSpec } from '../../resource/rate/segment.js';
import type { AudioBlock } from '../block.js';
import { specChanged } from '../checks.js';
import { ioError } from '../failures.js';
import { PCM_SINK_OPTIONS, PcmPacker, type PcmSinkOptions, type SinkCounts } from './pcm-packer.js';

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
  readonly file: OutputFile;
  private readonly followable: boolean;
  private writer?: WavWriter;
  private hasOtherSpeakers = false;

  constructor(path: string | URL, options: WavSinkOptions) {
    checkOptionNames(options, [...PCM_SINK_OPTIONS, 'followable']);
    this.packer = new PcmPacker(options);
    this.followable = checkChoice('followable', options.followable ?? false, [true, false]);
    this.file = new OutputFile(path, 'recording');
  }

  async write(block: AudioBlock): Promise<void> {
    const { packer, file } = this;
    const gap = packer.gapBefore(block);
    if (block.data.length === 0) return;
    const writer = this.writer ?? (await this.create(block));
    this.checkFormat(writer, block);
    const { rate, bitDepth } = writer.format;
    const bytes = packer.pack(block.data, writer);
    const start = packer.counts.frames + gap;
    // What a write skips over reads as zero bytes, which is silence at every depth but 8 bits.
    for (let frame = start - gap; bitDepth === 8 && frame < start; frame += rate) {
      await file.write(writer.silence(Math.min(rate, start - frame)), writer.offsetOf(frame));
    }
    await file.write(bytes, writer.offsetOf(start));
    const frames = (packer.counts.frames = start + block.data.length / block.channels);
    // Unset sizes stand for 4 GiB at most.
    if (!this.followable || writer.offsetOf(frames) >= 2 ** 32) await file.write(writer.header(frames), 0);
  }

  async close(): Promise<void> {
    if (!this.writer) {
      throw new AudioError('INVALID_ARGUMENT', 'The stream ended without any audio, so no WAV file was written');
    }
    await this.seal(this.writer);
    await this.file.commit();
  }

  /** Keeps what was recorded, if anything was. */
  async abandon(): Promise<void> {
    if (this.writer) await this.seal(this.writer).catch(() => undefined);
    await this.file.close();
    if (this.packer.counts.frames === 0) this.file.discard();
  }

  private async create(block: AudioBlock): Promise<WavWriter> {
    const writer = new WavWriter(this.packer.formatOf(block), undefined, this.packer.quantizer);
    await this.file.check();
    this.file.create();
    await this.file.write(writer.header(this.followable ? undefined : 0), 0);
    return (this.writer = writer);
  }

  private checkFormat({ format }: WavWriter, block: AudioBlock): void {
    if (!sameSpec(format, block)) throw specChanged('a WAV file', format, block);
    const [stored, given] = [format, block].map((each) => String(each.channelLayout ?? usualSpeakers(each.channels)));
    if (stored === given || this.hasOtherSpeakers) return;
    this.hasOtherSpeakers = true;
    const reason = `The speakers changed from ${stored} to ${given}. Pass the first as stream.convert's channelLayout`;
    warnByDefault(new AudioError('UNSUPPORTED', reason, { source: this.file.path }));
  }

  private async seal(writer: WavWriter): Promise<void> {
    const { frames } = this.packer.counts;
    await this.file.truncate(writer.offsetOf(frames));
    await this.file.write(writer.header(frames), 0);
    // After the header, so that nobody who follows the file takes the padding for a sample.
    await this.file.write(writer.padding(frames), writer.offsetOf(frames));
  }
}

/**
 * Records blocks to a WAV file that can be read at any moment, even if the process is killed, and that becomes RF64 at
 * 4 GiB. If `path` exists, the recording goes to `NAME.partial.wav` and replaces it only on a clean end. Node only.
 */
export function wavSink(path: string | URL, options: WavSinkOptions = {}): WavSink {
  const recorder = new WavRecorder(path, options);
  // The failure that led here is the one to report.
  const abandon = (): Promise<void> => recorder.abandon().catch(() => undefined);
  const fail = async (error: unknown): Promise<never> => {
    const path = recorder.file.path ?? recorder.file.target;
    await abandon();
    throw 'syscall' in Object(error) ? ioError('cannot write the file', error, path) : error;
  };
  const stream = new WritableStream<AudioBlock>({
    write: (block) => recorder.write(block).catch(fail),
    close: () => recorder.close().catch(fail),
    abort: abandon,
  });
  return Object.defineProperties(stream, {
    counts: { value: recorder.packer.counts },
    path: { get: () => recorder.file.path },
  }) as WavSink;
}

import { Quantizer } from '../../dsp/quantizer.js';
import type { Samples } from '../../dsp/samples.js';
import { allocateFile } from '../../formats/file-bytes.js';
import { type WavFormat, wavFormat, wavHeader, type WavOptions } from '../../formats/wav/write.js';
import { checkIntegersHaveDepth, checkNoNaN } from '../encoding/checks.js';
import { blocksOf, frameCount, type Wave } from '../encoding/wave.js';

/** Turns interleaved samples into little-endian PCM, as a WAV file's data chunk holds it. */
export class PcmEncoder {
  readonly frameBytes: number;

  constructor(
    readonly format: WavFormat,
    private readonly quantizer = new Quantizer(format.float ? undefined : format.bitDepth),
  ) {
    this.frameBytes = (format.channels * format.bitDepth) / 8;
  }

  /** The bytes of the next frames, at the start of `out`. Integers are stored as they are. */
  encode(data: Samples, out: Uint8Array = new Uint8Array((data.length * this.format.bitDepth) / 8)): Uint8Array {
    const { rate, channels, bitDepth, float } = this.format;
    let at = out.byteOffset;
    for (const block of blocksOf({ data, rate, channels })) {
      const view = new DataView(out.buffer, at, (block.length * bitDepth) / 8);
      (float ? packFloats : packIntegers)(this.quantizer.process(block, channels, rate), bitDepth, view);
      at += view.byteLength;
    }
    return out;
  }

  /** The bytes of `frames` frames of silence, with no dither. */
  silence(frames: number): Uint8Array {
    return new Uint8Array(frames * this.frameBytes).fill(this.format.bitDepth === 8 ? 128 : 0);
  }
}

/** The parts of a WAV file, for a writer to memory, to a pipe or to a file that grows: header, samples and padding. */
export class WavWriter extends PcmEncoder {
  private readonly headerBytes: number;

  /** Without `frames` the file is one that grows, and its header keeps its size whatever length it comes to state. */
  constructor(
    format: WavFormat,
    private readonly frames?: number,
    quantizer?: Quantizer,
  ) {
    super(format, quantizer);
    this.headerBytes = this.header().length;
  }

  /** With no length at all, the sizes are left unset. */
  header(frames = this.frames): Uint8Array {
    return wavHeader(this.format, frames, this.frames === undefined);
  }

  /** Where a frame lies in the file. */
  offsetOf(frame: number): number {
    return this.headerBytes + frame * this.frameBytes;
  }

  /** What must follow the last of `frames` frames, since a chunk's size is even. */
  padding(frames: number): Uint8Array {
    return new Uint8Array(this.offsetOf(frames) % 2);
  }
}

/** A WAV file. */
export function pcmToWav(pcm: Wave, options: WavOptions = {}): Uint8Array<ArrayBuffer> {
  const frames = frameCount(pcm);
  const writer = new WavWriter(wavFormat(pcm.rate, pcm.channels, options), frames);
  checkIntegersHaveDepth(pcm, options);
  checkNoNaN(pcm.data, pcm.channels);
  const file = allocateFile(writer.offsetOf(frames) + writer.padding(frames).length);
  file.set(writer.header());
  writer.encode(pcm.data, file.subarray(writer.offsetOf(0)));
  return file;
}

function packFloats(values: Samples, bitDepth: number, view: DataView): void {
  if (bitDepth === 32) for (let i = 0; i < values.length; i++) view.setFloat32(i * 4, values[i], true);
  else for (let i = 0; i < values.length; i++) view.setFloat64(i * 8, values[i], true);
}

function packIntegers(values: Samples, bitDepth: number, view: DataView): void {
  // WAV's 8-bit samples alone are unsigned.
  if (bitDepth === 8) for (let i = 0; i < values.length; i++) view.setUint8(i, values[i] + 128);
  else if (bitDepth === 16) for (let i = 0; i < values.length; i++) view.setInt16(i * 2, values[i], true);
  else if (bitDepth === 32) for (let i = 0; i < values.length; i++) view.setInt32(i * 4, values[i], true);
  else {
    for (let i = 0; i < values.length; i++) {
      view.setInt16(i * 3, values[i], true);
      view.setInt8(i * 3 + 2, values[i] >> 16);
    }
  }
}

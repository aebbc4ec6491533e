import { allocate } from '../allocate.js';
import type { ChannelView } from '../waves.js';
import { RealFft } from './fft.js';
import { type Conditioning, firstFrameStart, frameCount, type Framing, readPadded, windowValues } from './framing.js';
import { RowWriter } from './rows.js';
import { LANES, REAL_BYTES, rowsPerBlock, Workspace } from './workspace.js';

/** The short-time Fourier transform, a frame in each lane. */
export class Stft {
  /** The transform of each frame. */
  readonly fft: RealFft;
  /** The window's values. */
  readonly window: Float32Array;
  private readonly windowAt: number;
  /** The distance between frames in `block`: less than the stride when that skips samples. */
  private readonly step: number;
  private readonly blockFrames: number;
  private readonly block: number;
  private readonly magnitudesAt: number;
  private readonly energiesAt: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly framing: Framing & Partial<Conditioning>,
    private readonly measuresEnergy = false,
  ) {
    this.fft = new RealFft(workspace, framing.nfft);
    this.window = windowValues(framing);
    this.windowAt = workspace.store(this.window);
    this.step = Math.min(framing.stride, this.window.length);
    this.blockFrames = rowsPerBlock(this.step);
    this.block = workspace.allocate((this.blockFrames * this.step + this.window.length) * 4);
    this.magnitudesAt = workspace.allocate(this.fft.bins * REAL_BYTES);
    this.energiesAt = workspace.allocate(REAL_BYTES);
  }

  /** The address of the complex bins of the frames from `frame` on. Call it for frames 0, 4, 8… in that order. */
  spectrum(channel: ChannelView, frame: number): number {
    const { fft, step, window } = this;
    const { kernel } = this.workspace;
    const { nfft, removeDc, preemphasis = 0 } = this.framing;
    const inBlock = frame % this.blockFrames;
    if (inBlock === 0) this.readBlock(channel, frame);
    const frames = this.block + inBlock * step * 4;
    if (removeDc || preemphasis > 0 || this.measuresEnergy) {
      kernel.gather(frames, step * 4, fft.input, window.length);
      if (removeDc) kernel.removeMean(fft.input, window.length);
      kernel.emphasise(fft.input, window.length, preemphasis, this.windowAt, nfft, this.energiesAt);
    } else kernel.gatherWindowed(frames, step * 4, fft.input, window.length, this.windowAt, nfft);
    return fft.forward();
  }

  /** With `measuresEnergy`: the sum of the squares of each frame of the last spectrum, before pre-emphasis and window. */
  get energies(): Float32Array {
    return this.workspace.floats(this.energiesAt, LANES);
  }

  /** The address of the magnitudes of a spectrum, to the `power` of 1 or 2. */
  magnitudes(spectrum: number, power: number): number {
    this.workspace.kernel.magnitudes(spectrum, this.magnitudesAt, this.fft.bins, power);
    return this.magnitudesAt;
  }

  private readBlock(channel: ChannelView, frame: number): void {
    const { framing, step } = this;
    const left = frameCount(channel.length, framing) - frame;
    const frames = Math.min(this.blockFrames, Math.ceil(left / LANES) * LANES);
    const block = this.workspace.floats(this.block, (frames - 1) * step + this.window.length);
    const start = firstFrameStart(framing) + frame * framing.stride;
    if (step === framing.stride) return readPadded(channel, start, block, framing);
    for (let i = 0; i < frames; i++) {
      readPadded(channel, start + i * framing.stride, block.subarray(i * step, (i + 1) * step), framing);
    }
  }
}

/** The magnitudes `[channels, frames, bins]` of channels of `samples` each, to the `power` of 1 or 2. */
export function magnitudeSpectrogram(
  channels: ChannelView[],
  samples: number,
  framing: Framing,
  power = 1,
): Float32Array {
  const workspace = new Workspace();
  const stft = new Stft(workspace, framing);
  const writer = new RowWriter(workspace, stft.fft.bins);
  const frames = frameCount(samples, framing);
  const output = allocate([channels.length, frames, stft.fft.bins]);
  const size = frames * stft.fft.bins;
  channels.forEach((channel, index) => {
    const rows = output.subarray(index * size, (index + 1) * size);
    writer.write(rows, (frame) => stft.magnitudes(stft.spectrum(channel, frame), power));
  });
  return output;
}

import { copyPcm } from '../../codecs/copy.js';
import { averageChannels } from '../../dsp/channels.js';
import { Resampler } from '../../dsp/resampler.js';
import type { SampleRun } from '../../resource/playback.js';
import type { AudioBlock } from '../block.js';
import type { StreamDecodeOptions } from './options.js';

/** Makes blocks of decoded runs: applies `mono` and `rate`, and counts positions and time across changes of format. */
export class BlockWriter {
  private input = { rate: 0, channels: 0 };
  private resampler?: Resampler;
  private position = 0;
  /** Where the present rate began. Time is counted in samples from there, so it never drifts. */
  private epoch = { position: 0, timestamp: 0, rate: 0 };
  private isBroken = false;

  constructor(private readonly options: Pick<StreamDecodeOptions, 'mono' | 'rate'>) {}

  private get channels(): number {
    return this.options.mono ? 1 : this.input.channels;
  }

  /** Says what the next runs are. Gives what the resampler still held of the format before. */
  setFormat(rate: number, channels: number): AudioBlock | undefined {
    if (rate === this.input.rate && channels === this.input.channels) return undefined;
    const tail = this.end();
    const outputRate = this.options.rate ?? rate;
    this.isBroken ||= this.position > 0;
    this.input = { rate, channels };
    this.epoch = { position: this.position, timestamp: this.timestamp, rate: outputRate };
    if (outputRate !== rate) this.resampler = new Resampler(rate, outputRate, this.channels);
    return tail;
  }

  write({ pcm, from, frames, isLoss }: SampleRun): AudioBlock | undefined {
    let data = new Float32Array(frames * this.input.channels);
    if (pcm) copyPcm(pcm, from, frames, data, 0);
    if (this.channels < this.input.channels)
      averageChannels(data, this.input.channels, (data = new Float32Array(frames)));
    this.isBroken ||= isLoss;
    if (!this.resampler) return this.blockOf(data);
    this.resampler.push(data);
    return this.drain(this.resampler);
  }

  /** Gives what the resampler still holds. */
  end(): AudioBlock | undefined {
    const { resampler } = this;
    this.resampler = undefined;
    resampler?.end();
    return resampler && this.drain(resampler);
  }

  private get timestamp(): number {
    const { position, timestamp, rate } = this.epoch;
    return rate === 0 ? 0 : timestamp + (this.position - position) / rate;
  }

  private drain(resampler: Resampler): AudioBlock | undefined {
    if (resampler.available === 0) return undefined;
    const data = new Float32Array(resampler.available * this.channels);
    resampler.pull(data);
    return this.blockOf(data);
  }

  private blockOf(data: Float32Array): AudioBlock {
    const { channels, position, timestamp, isBroken } = this;
    this.position += data.length / channels;
    this.isBroken = false;
    return { data, channels, rate: this.epoch.rate, position, timestamp, discontinuous: isBroken };
  }
}

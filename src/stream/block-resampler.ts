import { RateChanger } from '../resource/rate/rate-changer.js';
import type { Segment } from '../resource/rate/segment.js';
import { type AudioBlock, speakersField } from './block.js';
import { Marks, Timeline } from './timeline.js';

/** Carries the times, positions and marks of blocks through a {@link RateChanger}. */
export class BlockResampler {
  private changer?: RateChanger;
  private readonly inputTime = new Timeline();
  private readonly outputTime = new Timeline();
  private marks = new Marks();
  private nextInputPosition?: number;

  /** The rates in force, between the first block and a flush. */
  get segment(): Segment | undefined {
    return this.changer?.segment;
  }

  /** Takes a block that is not empty, and gives those that are ready. After a jump it starts afresh, at the new time. */
  push(block: AudioBlock, rateOut: number): AudioBlock[] {
    const frames = block.data.length / block.channels;
    const jumped = this.inputTime.follow(block.timestamp, frames, block.rate) !== 0;
    const tail = jumped ? this.flush() : [];
    if (!this.changer) {
      this.changer = new RateChanger(block, rateOut);
      this.outputTime.restart(block.timestamp, rateOut);
      this.marks = new Marks();
      if (block.position !== this.nextInputPosition)
        this.outputTime.position = Math.round((block.position * rateOut) / block.rate);
    }
    if (block.discontinuous) this.marks.add(block.timestamp, this.inputTime.time);
    else if (jumped) this.marks.add(block.timestamp, block.timestamp);
    this.nextInputPosition = block.position + frames;
    this.changer.push(block, rateOut);
    return [...tail, ...this.drain()];
  }

  /** Gives what was held back. */
  flush(): AudioBlock[] {
    this.changer?.end();
    const tail = this.drain();
    this.changer = undefined;
    return tail;
  }

  private drain(): AudioBlock[] {
    const blocks: AudioBlock[] = [];
    for (let output; (output = this.changer?.pull());) {
      const { outputTime } = this;
      const { data, channels, channelLayout, rate } = output;
      const place = outputTime.place(data.length / channels, rate);
      const discontinuous = this.marks.take(outputTime.time - 0.5 / rate, outputTime.time + 0.5 / rate);
      blocks.push({ data, channels, ...speakersField(channelLayout), rate, ...place, discontinuous });
    }
    return blocks;
  }
}

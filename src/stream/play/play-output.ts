import { RateChanger } from '../../resource/rate/rate-changer.js';
import type { Excerpt, FrameSpec } from '../../resource/rate/segment.js';
import { type AudioBlock, speakersField } from '../block.js';
import { Marks } from '../timeline.js';

/**
 * Resamples spans of tracks as one unbroken signal, so that a loop keeps its exact length, and labels the result with
 * each track's own positions. It lasts from one seek to the next, and counts in output frames.
 */
export class PlayOutput {
  /** The input frame, counted from the start of the range, that the first push must start with. */
  readonly firstInput: number;
  private readonly changer: RateChanger;
  private readonly losses = new Marks();
  /** Where spans that have been pushed begin in the output, and in their tracks. */
  private readonly cues: { frame: number; position: number }[] = [];
  private pushed: number;
  private position: number;

  /** The output starts `given` frames into a range that starts at the track's frame `start`. */
  constructor(
    spec: FrameSpec,
    private readonly rate: number | undefined,
    start: number,
    private given: number,
  ) {
    this.changer = new RateChanger(spec, rate ?? spec.rate, { frame: given, owed: 0 });
    this.firstInput = this.changer.segment.received;
    this.pushed = this.scaled(this.firstInput, spec);
    this.position = Math.round(this.scaled(start, spec)) + given;
  }

  /** Says that the next push comes from the track's frame `start`, and must begin a marked block. */
  cue(start: number, spec: FrameSpec): void {
    this.cues.push({ frame: Math.floor(this.pushed + 1e-6), position: Math.round(this.scaled(start, spec)) });
  }

  push(input: Excerpt, isLoss: boolean): void {
    const from = this.pushed;
    this.pushed += this.scaled(input.data.length / input.channels, input);
    if (isLoss) this.losses.add(from, this.pushed);
    this.changer.push(input, this.rate ?? input.rate);
  }

  end(): void {
    this.changer.end();
  }

  /** The blocks that are ready. */
  *blocks(blockFrames: number): Generator<AudioBlock> {
    for (let output; (output = this.changer.pull());) {
      const { channels, channelLayout: speakers, rate } = output;
      for (let at = 0; at < output.data.length;) {
        let isCued = false;
        for (; this.cues[0]?.frame <= this.given; isCued = true) [{ position: this.position }] = this.cues.splice(0, 1);
        const most = Math.min(blockFrames, (this.cues[0]?.frame ?? Infinity) - this.given);
        const data = output.data.slice(at, (at += most * channels));
        const { position } = this;
        this.position += data.length / channels;
        this.given += data.length / channels;
        const discontinuous = this.losses.take(this.given, this.given) || isCued;
        yield { data, channels, ...speakersField(speakers), rate, position, timestamp: position / rate, discontinuous };
      }
    }
  }

  private scaled(frames: number, { rate }: FrameSpec): number {
    return (frames * (this.rate ?? rate)) / rate;
  }
}

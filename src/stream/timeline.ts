/** Tells the time by counting frames, so that no rounding error builds up however long a stream runs. */
export class Timeline {
  /** The frames that `place` has counted. */
  position = 0;
  private origin = 0;
  private frames = 0;
  private rate = 0;

  /** False until the first `restart`. */
  get started(): boolean {
    return this.rate > 0;
  }

  /** The time of the next frame, in seconds. */
  get time(): number {
    return this.origin + this.frames / this.rate;
  }

  /** Counts from `time` onwards. */
  restart(time: number, rate: number): void {
    this.origin = time;
    this.frames = 0;
    this.rate = rate;
  }

  /** Moves past `frames` frames at `rate`, backwards if they are negative. */
  advance(frames: number, rate: number): void {
    if (rate !== this.rate) this.restart(this.time, rate);
    this.frames += frames;
  }

  /** Moves past a block that carries on from the last, or starts at 0, and gives its place. */
  place(frames: number, rate: number): { position: number; timestamp: number } {
    if (!this.started) this.restart(0, rate);
    const place = { position: this.position, timestamp: this.time };
    this.advance(frames, rate);
    this.position += frames;
    return place;
  }

  /** Moves past a block, and gives the seconds by which it jumped: 0 if it is the first, or within half a frame. */
  follow(timestamp: number, frames: number, rate: number): number {
    const offset = this.started ? timestamp - this.time : 0;
    const jump = Math.abs(offset) * Math.min(rate, this.rate) > 0.5 ? offset : 0;
    if (jump !== 0 || !this.started) this.restart(timestamp, rate);
    this.advance(frames, rate);
    return jump;
  }
}

/** Remembers which stretches of input were marked discontinuous, until the output made from them has been marked. */
export class Marks {
  private spans: { from: number; to: number }[] = [];

  /** Marks a stretch, which starts no earlier than the one before it. */
  add(from: number, to: number): void {
    this.spans.push({ from, to });
  }

  /** Whether output that ends at `end` holds marked input. No later output starts before `next`. */
  take(end: number, next: number): boolean {
    if (this.spans.length === 0 || this.spans[0].from >= end) return false;
    this.spans = this.spans.filter(({ from, to }) => from >= end || to > next);
    return true;
  }
}

/** A gain that moves in a straight line to its target. It counts seconds of the mix. */
export class Gain {
  private from: number;
  private duration = 0;
  private elapsed = 0;

  constructor(private target: number) {
    this.from = target;
  }

  /** Whether it has arrived. */
  get isSteady(): boolean {
    return this.elapsed >= this.duration;
  }

  /** Its value `later` seconds from now. */
  at(later = 0): number {
    const time = this.elapsed + later;
    return time >= this.duration ? this.target : this.from + ((this.target - this.from) * time) / this.duration;
  }

  moveTo(target: number, duration: number): void {
    this.from = this.at();
    this.target = target;
    this.duration = duration;
    this.elapsed = 0;
  }

  advance(seconds: number): void {
    this.elapsed += seconds;
  }
}

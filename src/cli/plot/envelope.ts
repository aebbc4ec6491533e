/** The least, greatest and mean square value of one channel in each column of a picture. */
export class Envelope {
  readonly least: Float32Array;
  readonly most: Float32Array;
  readonly meanSquare: Float64Array;
  private position = 0;

  /** With fewer samples than `columns`, each sample gets a column. */
  constructor(
    private readonly samples: number,
    columns: number,
  ) {
    const length = Math.min(samples, columns);
    this.least = new Float32Array(length).fill(Infinity);
    this.most = new Float32Array(length).fill(-Infinity);
    this.meanSquare = new Float64Array(length);
  }

  /** The greatest magnitude. */
  get peak(): number {
    return Math.max(0, ...this.most, -Math.min(...this.least));
  }

  /** Takes one channel of the next frames. */
  add(piece: Float32Array, channel: number, channels: number): void {
    const { samples, least, most, meanSquare } = this;
    const startOf = (column: number): number => Math.ceil((column * samples) / least.length);
    for (let at = channel; at < piece.length;) {
      const column = Math.floor((this.position * least.length) / samples);
      const count = Math.min(startOf(column + 1) - this.position, Math.ceil((piece.length - at) / channels));
      let [low, high, squares] = [least[column], most[column], 0];
      for (const end = at + count * channels; at < end; at += channels) {
        const value = piece[at];
        if (value < low) low = value;
        if (value > high) high = value;
        squares += value * value;
      }
      [least[column], most[column]] = [low, high];
      meanSquare[column] += squares / (startOf(column + 1) - startOf(column));
      this.position += count;
    }
  }
}

import { rowsPerBlock, type Workspace } from './workspace.js';

/** A deviation below this share of the mean is float32's rounding, which must not be blown up into features. */
const LEAST_DEVIATION = 1e-6;

interface Moments {
  mean: number;
  variance: number;
}

/** The moments of several columns of one length taken together. */
function pooled(columns: Moments[]): Moments {
  const mean = columns.reduce((sum, column) => sum + column.mean, 0) / columns.length;
  const spread = columns.reduce((sum, column) => sum + column.variance + (column.mean - mean) ** 2, 0);
  return { mean, variance: spread / columns.length };
}

/** The steps that need a whole clip of frames of `width` values: a lower bound, and normalisation. */
export class ClipLevels {
  private readonly blockValues: number;
  private readonly block: number;
  private readonly output: number;
  private readonly means: number;
  private readonly gains: number;
  private readonly sums: number;
  private readonly squares: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly width: number,
  ) {
    this.blockValues = rowsPerBlock(width) * width;
    [this.block, this.output] = [0, 1].map(() => workspace.allocate(this.blockValues * 4));
    [this.means, this.gains, this.sums, this.squares] = [0, 1, 2, 3].map(() => workspace.allocate(width * 4));
  }

  /** Raises the values to `least`, and applies the option `normalize`, in place. */
  adjust(clip: Float32Array, least: number, normalize: boolean | 'bands'): void {
    if (clip.length === 0 || (least === -Infinity && !normalize)) return;
    const { workspace, width, block, output } = this;
    const columns = normalize ? this.measure(clip, least) : [];
    const means = workspace.floats(this.means, width).fill(0);
    const gains = workspace.floats(this.gains, width).fill(1);
    (normalize === true ? columns.fill(pooled(columns)) : columns).forEach(({ mean, variance }, column) => {
      const deviation = Math.sqrt(variance);
      means[column] = mean;
      gains[column] = deviation <= LEAST_DEVIATION * Math.abs(mean) ? 0 : 1 / deviation;
    });
    this.forEachBlock(clip, (values) => {
      workspace.kernel.scaleColumns(block, values.length / width, width, least, this.means, this.gains, output);
      values.set(workspace.floats(output, values.length));
    });
  }

  private measure(clip: Float32Array, least: number): Moments[] {
    const { workspace, width, block } = this;
    // Measured from the first frame, so that a large mean does not cancel the variance's digits.
    const origins = workspace.floats(this.means, width);
    for (let column = 0; column < width; column++) origins[column] = Math.max(clip[column], least);
    const [blockSums, blockSquares] = [workspace.floats(this.sums, width), workspace.floats(this.squares, width)];
    const [sums, squares] = [new Float64Array(width), new Float64Array(width)];
    this.forEachBlock(clip, (values) => {
      workspace.kernel.sumColumns(block, values.length / width, width, least, this.means, this.sums, this.squares);
      for (let column = 0; column < width; column++) {
        sums[column] += blockSums[column];
        squares[column] += blockSquares[column];
      }
    });
    const rows = clip.length / width;
    return Array.from(sums, (sum, column) => ({
      mean: origins[column] + sum / rows,
      variance: Math.max(0, squares[column] / rows - (sum / rows) ** 2),
    }));
  }

  /** Copies each block of the clip into the kernel in turn. */
  private forEachBlock(clip: Float32Array, visit: (values: Float32Array) => void): void {
    for (let at = 0; at < clip.length; at += this.blockValues) {
      const values = clip.subarray(at, at + this.blockValues);
      this.workspace.floats(this.block, values.length).set(values);
      visit(values);
    }
  }
}

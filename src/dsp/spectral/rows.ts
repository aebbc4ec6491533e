import { LANES, rowsPerBlock, type Workspace } from './workspace.js';

/** Moves rows of `width` values from the kernel's lanes into an array, a block at a time. */
export class RowWriter {
  /** The largest value written by the last `write`. */
  peak = -Infinity;
  private readonly blockRows: number;
  private readonly block: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly width: number,
  ) {
    this.blockRows = rowsPerBlock(width);
    this.block = workspace.allocate(this.blockRows * width * 4);
  }

  /** Fills `output`. `compute` is called in order, and gives the address of the lanes for the rows from `row` on. */
  write(output: Float32Array, compute: (row: number) => number): void {
    const { workspace, width, block, blockRows } = this;
    const rows = output.length / width;
    this.peak = -Infinity;
    for (let first = 0; first < rows; first += blockRows) {
      const count = Math.min(blockRows, rows - first);
      for (let row = 0; row < count; row += LANES) {
        workspace.kernel.scatter(compute(first + row), block + row * width * 4, width);
      }
      this.peak = Math.max(this.peak, workspace.kernel.maximum(block, count * width));
      output.set(workspace.floats(block, count * width), first * width);
    }
  }
}

/** Moves rows of `width` values from an array into the kernel's lanes. */
export class RowReader {
  private readonly rows: number;
  private readonly lanes: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly width: number,
  ) {
    this.rows = workspace.allocate(width * LANES * 4);
    this.lanes = workspace.allocate(width * LANES * 4);
  }

  /** The address of the lanes that hold the rows from `row` on. Lanes past the last row hold anything. */
  read(input: Float32Array, row: number): number {
    const { workspace, width, rows, lanes } = this;
    workspace.floats(rows, width * LANES).set(input.subarray(row * width, (row + LANES) * width));
    workspace.kernel.gather(rows, width * 4, lanes, width);
    return lanes;
  }
}

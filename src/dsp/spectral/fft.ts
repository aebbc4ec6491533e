import { RecentCache } from '../cache.js';
import { COMPLEX_BYTES, LANES, type Workspace } from './workspace.js';

/** A pass costs time in proportion to its radix. Beyond this one, Bluestein's method is faster. */
const MAX_RADIX = 47;

/** An FFT in every lane. It overwrites `input`, and gives the address of its result. */
interface ComplexFft {
  readonly input: number;
  run(): number;
}

const tables = new RecentCache<Float32Array>(16);

/** exp(-2πik / size) for each k. */
function twiddles(size: number): Float32Array {
  return tables.get(`twiddles ${size}`, () => {
    const table = new Float32Array(size * 2);
    for (let k = 0; k < size; k++) {
      table[k * 2] = Math.cos((2 * Math.PI * k) / size);
      table[k * 2 + 1] = -Math.sin((2 * Math.PI * k) / size);
    }
    return table;
  });
}

/** exp(-πik² / size) for each k, in every lane. */
function chirp(size: number): Float32Array {
  return tables.get(`chirp ${size}`, () => {
    const table = new Float32Array(size * 2 * LANES);
    for (let k = 0, at = 0; k < size; k++) {
      const angle = (Math.PI * ((k * k) % (size * 2))) / size;
      table.fill(Math.cos(angle), at, (at += LANES)).fill(-Math.sin(angle), at, (at += LANES));
    }
    return table;
  });
}

/** The radix of each pass, or nothing if `size` has a prime factor that is too large. */
function factorise(size: number): number[] | undefined {
  const radices = [];
  for (; size % 4 === 0; size /= 4) radices.push(4);
  for (let radix = 2; radix <= MAX_RADIX; radix++) {
    for (; size % radix === 0; size /= radix) radices.push(radix);
  }
  return size === 1 ? radices : undefined;
}

class MixedRadixFft implements ComplexFft {
  readonly input: number;
  private readonly spare: number;
  private readonly twiddles: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly size: number,
    private readonly radices: number[],
  ) {
    this.input = workspace.allocate(size * COMPLEX_BYTES);
    this.spare = workspace.allocate(size * COMPLEX_BYTES);
    this.twiddles = workspace.store(twiddles(size));
  }

  run(from = this.input): number {
    const { kernel } = this.workspace;
    let run = COMPLEX_BYTES;
    for (const radix of this.radices) {
      const to = from === this.input ? this.spare : this.input;
      const part = (this.size / radix) * COMPLEX_BYTES;
      if (radix === 4) kernel.radix4Pass(from, to, this.twiddles, part, run);
      else if (radix === 2) kernel.radix2Pass(from, to, this.twiddles, part, run);
      else if (radix === 5) kernel.radix5Pass(from, to, this.twiddles, part, run);
      else kernel.oddPass(from, to, this.twiddles, part, run, radix);
      from = to;
      run *= radix;
    }
    return from;
  }
}

/** An FFT of any size, as a convolution with a chirp that is done by FFTs of a power of two. */
class BluesteinFft implements ComplexFft {
  readonly input: number;
  private readonly paddedSize: number;
  private readonly fft: MixedRadixFft;
  private readonly chirp: number;
  private readonly response: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly size: number,
  ) {
    const padded = (this.paddedSize = 2 ** Math.ceil(Math.log2(size * 2 - 1)));
    this.fft = new MixedRadixFft(workspace, padded, factorise(padded) as number[]);
    this.input = this.fft.input;
    const table = chirp(size);
    this.chirp = workspace.store(table);
    const width = 2 * LANES;
    const filter = workspace.floats(this.input, padded * width).fill(0);
    for (let k = 0; k < size; k++) {
      for (let i = 0; i < width; i++) {
        const conjugate = table[k * width + i] * (i < LANES ? 1 : -1);
        filter[k * width + i] = filter[((padded - k) % padded) * width + i] = conjugate / padded;
      }
    }
    this.response = workspace.store(workspace.floats(this.fft.run(), padded * width).slice());
  }

  run(): number {
    const { workspace, input, size, paddedSize } = this;
    workspace.kernel.multiplyComplex(input, this.chirp, size, 1, 1);
    workspace.floats(input, paddedSize * 2 * LANES).fill(0, size * 2 * LANES);
    const spectrum = this.fft.run();
    // Conjugating before and after turns the second FFT into an inverse.
    workspace.kernel.multiplyComplex(spectrum, this.response, paddedSize, 1, -1);
    const result = this.fft.run(spectrum);
    workspace.kernel.multiplyComplex(result, this.chirp, size, -1, 1);
    return result;
  }
}

/** The FFT of a real frame of any size in every lane. */
export class RealFft {
  /** Where `forward` expects its `size` real values. */
  readonly input: number;
  /** The number of bins, from zero to the Nyquist frequency. */
  readonly bins: number;
  private readonly complex: ComplexFft;
  /** An even frame is transformed as half as many complex values, which these twiddles untangle. */
  private readonly twiddles?: number;
  private readonly hartley: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly size: number,
  ) {
    this.bins = (size >> 1) + 1;
    const complexSize = size % 2 === 0 ? size / 2 : size;
    const radices = factorise(complexSize);
    this.complex = radices
      ? new MixedRadixFft(workspace, complexSize, radices)
      : new BluesteinFft(workspace, complexSize);
    this.input = this.complex.input;
    if (size % 2 === 0) this.twiddles = workspace.store(twiddles(size).subarray(0, this.bins * 2));
    this.hartley = workspace.allocate(this.bins * COMPLEX_BYTES);
  }

  /** Transforms `input`, and gives the address of the complex bins. */
  forward(): number {
    const { kernel } = this.workspace;
    if (this.twiddles === undefined) kernel.toComplex(this.input, this.size);
    const bins = this.complex.run();
    if (this.twiddles !== undefined) kernel.untangle(bins, this.size / 2, this.twiddles);
    return bins;
  }

  /** The address of the real frame, times `size`, that has these bins. The Hartley transform is its own inverse. */
  inverse(bins: number): number {
    const { workspace, hartley, size } = this;
    workspace.kernel.toHartley(bins, hartley, size);
    workspace.floats(this.input, size * LANES).set(workspace.floats(hartley, size * LANES));
    workspace.kernel.toHartley(this.forward(), hartley, size);
    return hartley;
  }
}

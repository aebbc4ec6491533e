/** A Kaiser-windowed sinc. */
export interface LowPass {
  /** As a share of the input's Nyquist frequency. */
  cutoff: number;
  /** Half its length, in input frames. */
  half: number;
  /** The window's shape, which sets the rejection. */
  beta: number;
  /** Set if it passes images of a constant, so that its weights must not be made to sum to 1. */
  passesImages?: boolean;
}

/** The weights of `taps` frames that give the signal at `time`, counted from the first of them. They sum to 1. */
export function weightsAt(time: number, taps: number, { cutoff, half, beta, passesImages }: LowPass): Float64Array {
  const weights = new Float64Array(taps);
  let sum = 0;
  for (let tap = Math.max(0, Math.ceil(time - half)); tap < taps && tap <= time + half; tap++) {
    const distance = tap - time;
    weights[tap] = sinc(distance * cutoff) * besselI0(beta * Math.sqrt(Math.max(0, 1 - (distance / half) ** 2)));
    sum += weights[tap];
  }
  if (passesImages) sum = besselI0(beta) / cutoff;
  for (let tap = 0; tap < taps; tap++) weights[tap] /= sum;
  return weights;
}

/** sin(πx) / πx. */
export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

/** The modified Bessel function that gives the Kaiser window its shape. */
export function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > sum * 1e-10; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

/** A deviation below this share of the mean is float32's rounding, which must not be blown up into features. */
const LEAST_DEVIATION = 1e-6;

/** Applies the option `normalize` to one clip's frames of `bands` values, in place. */
export function normalizeClip(values: Float32Array, bands: number, normalize: boolean | 'bands'): void {
  if (normalize) normalizeColumns(values, normalize === 'bands' ? bands : 1);
}

/** Gives each column of rows of `width` values a mean of 0 and a variance of 1, in place. A constant one becomes 0. */
function normalizeColumns(values: Float32Array, width: number): void {
  const rows = values.length / width;
  for (let column = 0; column < width; column++) {
    // Measured from the first value, so that a large mean does not cancel the variance's digits.
    const origin = values[column];
    let sum = 0;
    let squares = 0;
    for (let i = column; i < values.length; i += width) {
      const value = values[i] - origin;
      sum += value;
      squares += value * value;
    }
    const mean = origin + sum / rows;
    const deviation = Math.sqrt(Math.max(0, squares / rows - (sum / rows) ** 2));
    const gain = deviation <= LEAST_DEVIATION * Math.abs(mean) ? 0 : 1 / deviation;
    for (let i = column; i < values.length; i += width) values[i] = (values[i] - mean) * gain;
  }
}

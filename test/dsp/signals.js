/** A full-scale cosine of `cycles` a sample, which starts at a phase of 0.3. */
export function tone(length, cycles) {
  const values = new Float32Array(length);
  for (let i = 0; i < length; i++) values[i] = Math.cos(2 * Math.PI * cycles * i + 0.3);
  return values;
}

/** Repeatable white noise in [-1, 1). */
export function noise(length, seed = 1) {
  const values = new Float32Array(length);
  for (let i = 0; i < length; i++) values[i] = (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) / 2 ** 31;
  return values;
}

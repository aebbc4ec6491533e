import { checkInteger, invalidArgument } from '../common/arguments.js';

/** Python's `[start:stop]`: negative indices count from the end, and both are clamped. */
export function pythonRange(start: number, stop: number | undefined, length: number): [number, number] {
  const resolve = (name: string, index: number): number => {
    if (index !== Infinity) checkInteger(name, index);
    return index < 0 ? Math.max(0, length + index) : Math.min(length, index);
  };
  const first = resolve('start', start);
  return [first, Math.max(first, resolve('stop', stop ?? length))];
}

/** The `[start, stop]` of each axis that `tf.slice` takes: nothing is clamped, and a size of -1 means the rest. */
export function sliceRanges(
  begin: number | readonly number[],
  size: number | readonly number[] | undefined,
  shape: readonly number[],
): [number, number][] {
  const [begins, sizes] = Object.entries({ begin, size: size ?? [] }).map(([name, value]) => {
    const values: readonly number[] = Array.isArray(value) ? value : [value];
    if (values.length > shape.length) throw invalidArgument(name, `a number or up to ${shape.length} numbers`, value);
    return values;
  });
  return shape.map((length, axis) => {
    const start = checkInteger(`begin[${axis}]`, begins[axis] ?? 0, 0, length);
    const count = checkInteger(`size[${axis}]`, sizes[axis] ?? -1, -1, length - start);
    return [start, count === -1 ? length : start + count];
  });
}

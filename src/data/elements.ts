// An element of a dataset is a tensor, or any nesting of objects and arrays with tensors in it.
import { complex, engine, imag, real, stack, Tensor, tensor, type TensorLike, tidy } from '@tensorflow/tfjs-core';

const hasFields = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !ArrayBuffer.isView(value) && !(value instanceof Tensor);

/** The tensors in an element. Unlike TensorFlow.js's own search, it does not look at every byte of a row's source. */
function tensorsIn(value: unknown, seen = new Set<unknown>()): Tensor[] {
  if (seen.has(value)) return [];
  seen.add(value);
  if (value instanceof Tensor) return [value];
  return hasFields(value) ? Object.values(value).flatMap((field) => tensorsIn(field, seen)) : [];
}

/** Disposes of the tensors in an element, apart from those that are also in `spared`. */
export function disposeExcept(element: unknown, spared?: unknown): void {
  const kept = tensorsIn(spared);
  for (const each of tensorsIn(element)) if (!kept.includes(each)) each.dispose();
}

/** Elements as one batch, by tf.data's rules: objects field by field, and everything else along a new first axis. */
export function stackElements(elements: unknown[]): unknown {
  const [first] = elements;
  if (first instanceof Tensor) return stack(elements as Tensor[]);
  if (!hasFields(first) || Array.isArray(first)) return tensor(elements as TensorLike);
  const column = (name: string): unknown[] => elements.map((element) => (element as typeof first)[name]);
  return Object.fromEntries(Object.keys(first).map((name) => [name, stackElements(column(name))]));
}

/** A function that makes the element again from plain data, which needs no disposing if nobody calls it. */
export function snapshot<T>(value: T): () => T {
  if (value instanceof Tensor) {
    const { shape, dtype, dataId } = value;
    if (dtype === 'complex64') {
      const parts = tidy(() => snapshot([real(value), imag(value)]) as never) as () => Tensor[];
      return () => tidy(() => complex(...(parts() as [Tensor, Tensor]))) as T;
    }
    const values = engine().readSync(dataId);
    return () => tensor(values as TensorLike, shape, dtype) as T;
  }
  if (tensorsIn(value).length === 0) return () => value;
  const fields = Object.entries(value as object).map(([name, field]) => [name, snapshot(field)] as const);
  const blank = (): object => (Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value)));
  return () => Object.assign(blank(), Object.fromEntries(fields.map(([name, make]) => [name, make()]))) as T;
}

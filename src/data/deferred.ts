import type { TensorContainer } from '@tensorflow/tfjs-core';
import { type Dataset, generator } from '@tensorflow/tfjs-data';

/**
 * An element that is not a tensor yet. Calling it gives its data, or throws what its pass failed with; `stop` ends that
 * pass. It is a function because tf.data searches every object for tensors, typed arrays included.
 */
export type Deferred<Raw> = (() => Raw) & { stop(): void; hasFailed?: boolean };

/** A dataset of deferred elements. tf.data's types allow only tensors and plain data, but it carries anything. */
export type DeferredElements<Raw> = Dataset<Deferred<Raw> & TensorContainer> & {
  /** All but the first `count` elements, if those can be passed over without being made. */
  after?(count: number): DeferredElements<Raw>;
};

/** A `tf.data.Dataset` of what `open` gives on each pass. `size` is null if it is not known. */
function datasetOf<T extends TensorContainer>(
  open: () => AsyncIterator<T, unknown> | Promise<AsyncIterator<T, unknown>>,
  size: number | null = null,
): Dataset<T> {
  // tf.data awaits each result, though its types ask for a synchronous iterator.
  return Object.assign(generator(open as unknown as () => Iterator<T>), { size });
}

/** A failure as an element. A rejection that waited in a prefetch buffer would count as unhandled, and end the process. */
function failed(error: unknown, stop: () => void): Deferred<never> {
  const fail = (): never => {
    throw error;
  };
  return Object.assign(fail, { stop, hasFailed: true });
}

/** tf.data never says when it is done with an iterator. */
const abandoned = new FinalizationRegistry<() => void>((stop) => stop());

function startPass<Raw>(
  open: (signal: AbortSignal) => AsyncGenerator<Raw, void>,
  signal: AbortSignal | undefined,
): { next(): Promise<IteratorResult<Deferred<Raw>, null>>; stop(): void } {
  const stopped = new AbortController();
  const pass = open(signal ? AbortSignal.any([signal, stopped.signal]) : stopped.signal);
  const stop = (): void => {
    stopped.abort();
    pass.return().catch(() => {});
  };
  const next = async (): Promise<IteratorResult<Deferred<Raw>, null>> => {
    try {
      const step = await pass.next();
      if (!step.done) return { done: false, value: Object.assign(() => step.value, { stop }) };
    } catch (error) {
      if (!stopped.signal.aborted) return { done: false, value: failed(error, stop) };
    }
    stop();
    return { done: true, value: null };
  };
  return { next, stop };
}

/** Deferred elements from a generator that `open` starts for each pass. Its signal aborts when the pass is over. */
export function deferredElements<Raw>(
  open: (signal: AbortSignal) => AsyncGenerator<Raw, void>,
  size: number | null,
  signal: AbortSignal | undefined,
): DeferredElements<Raw> {
  return datasetOf(() => {
    const pass = startPass(open, signal);
    abandoned.register(pass, pass.stop);
    return pass as never;
  }, size);
}

/** The first `count` elements. Their pass stops with the last. */
export function taken<Raw>(elements: DeferredElements<Raw>, count: number): DeferredElements<Raw> {
  const first = elements.take(count);
  return datasetOf(async () => {
    let left = count;
    return (await first.iterator()).map((element) => {
      if (--left === 0) element.stop();
      return element;
    });
  }, first.size);
}

/** All but the first `count` elements. */
export function skipped<Raw>(elements: DeferredElements<Raw>, count: number): DeferredElements<Raw> {
  if (elements.after && Number.isSafeInteger(count) && count >= 0) return elements.after(count);
  return datasetOf(async () => {
    let left = count < 0 ? Infinity : count;
    return (await elements.iterator()).filter((element) => left-- <= 0 || element.hasFailed === true);
  }, elements.skip(count).size);
}

/** Groups of `size` elements, and with `keepsRest`, a smaller last one. */
export function batched<Raw>(
  elements: DeferredElements<Raw>,
  size: number,
  keepsRest: boolean,
): DeferredElements<Raw[]> {
  const join = (group: Deferred<Raw>[]): Deferred<Raw[]> =>
    Object.assign(() => group.map((element) => element()), { stop: group[group.length - 1].stop });
  const open = async (): Promise<AsyncIterator<never>> =>
    (await elements.iterator())
      .rowMajorBatch(size)
      // A short group may be short because it ends in a failure, which must not be dropped with it.
      .filter((group) => keepsRest || group.length === size || group.some((element) => element.hasFailed))
      .map(join) as never;
  const { after } = elements;
  return Object.assign(datasetOf(open, elements.batch(size, keepsRest).size), {
    after: after && ((count: number) => batched(after(count * Math.ceil(size)), size, keepsRest)),
  });
}

/** What `convert` makes of each element as it arrives. Where that is undefined, the element is left out. */
export function converted<Raw, Result>(
  elements: DeferredElements<Raw>,
  convert: (raw: Raw) => Result | undefined | Promise<Result>,
  size: number | null,
): DeferredElements<Result> {
  const attempt = async (element: Deferred<Raw>): Promise<Deferred<Result> | undefined> => {
    const { stop } = element;
    try {
      const result = await convert(element());
      return result === undefined ? undefined : Object.assign(() => result, { stop });
    } catch (error) {
      return failed(error, stop);
    }
  };
  return datasetOf(async () => (await elements.iterator()).mapAsync(attempt).filter(Boolean) as never, size);
}

/**
 * `count` passes, or passes without end, from element `passed` on. `checkEmpty` may throw if a pass that gave nothing is
 * to be followed by another.
 */
export function repeated<Raw>(
  elements: DeferredElements<Raw>,
  count: number | undefined,
  checkEmpty: (isEndless: boolean) => void,
  passed = 0,
): DeferredElements<Raw> {
  const passes = count === undefined || count === null || count < 0 ? Infinity : count;
  const { after, size } = elements;
  async function* open(signal: AbortSignal): AsyncGenerator<Raw, void> {
    let latest: Deferred<Raw> | undefined;
    signal.addEventListener('abort', () => latest?.stop());
    for (let pass = 1, left = passed; pass <= passes; pass++, left -= size) {
      const iterator = await (after && left > 0 ? after(left) : elements).iterator();
      latest = undefined;
      for (let step = await iterator.next(); !step.done; step = await iterator.next()) {
        latest = step.value as Deferred<Raw>;
        if (signal.aborted) return latest.stop();
        yield latest();
      }
      if (!latest && left <= 0 && pass < passes) checkEmpty(passes === Infinity);
    }
  }
  const total = elements.repeat(count).size;
  return Object.assign(deferredElements(open, total && Math.max(0, total - passed), undefined), {
    after: after && size > 0 ? (more: number) => repeated(elements, count, checkEmpty, passed + more) : undefined,
  });
}

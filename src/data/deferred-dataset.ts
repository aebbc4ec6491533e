import { type TensorContainer, tidy } from '@tensorflow/tfjs-core';
import { Dataset } from '@tensorflow/tfjs-data';
import { AudioError } from '../common/errors.js';
import { disposeExcept, snapshot, stackElements } from './elements.js';
import { batched, converted, type Deferred, type DeferredElements, repeated, skipped, taken } from './deferred.js';

/** tf.data's iterator, a class that it does not export. */
type LazyIterator<T extends TensorContainer> = Awaited<ReturnType<Dataset<T>['iterator']>>;

/** What a dataset hands on to those that are derived from it. */
export interface Lineage {
  /** Why the latest source that was skipped could not be read. */
  lastFailure?(): AudioError | undefined;
  /** Whether the latest epoch was resumed, perhaps at its very end. */
  isResumed?(): boolean;
  /** Whether making an element runs a function of the user's, which may count on seeing every element, in order. */
  isMapped?: boolean;
}

/**
 * A `tf.data.Dataset` whose elements become tensors only when they are taken, so that what waits in a buffer needs no
 * disposing. It also works with `for await`, where disposing of each element is up to the loop.
 */
export class DeferredDataset<T extends TensorContainer, Raw = unknown> extends Dataset<T> implements AsyncIterable<T> {
  /** The elements in an epoch, or null if that is not known. */
  override readonly size: number;

  /** @internal */
  constructor(
    /** @internal */
    protected readonly elements: DeferredElements<Raw>,
    /** @internal */
    protected readonly toTensors: (raw: Raw) => T,
    /** @internal */
    protected readonly lineage: Lineage = {},
  ) {
    super();
    this.size = elements.size;
  }

  /** Starts an epoch. */
  override async iterator(): Promise<LazyIterator<T>> {
    return (await this.elements.iterator()).map((element) => {
      try {
        return this.toTensors(element());
      } catch (error) {
        element.stop();
        throw error;
      }
    });
  }

  /** Starts an epoch. Leaving the loop stops the work on it. */
  async *[Symbol.asyncIterator](): AsyncGenerator<T, void> {
    const elements = await this.elements.iterator();
    let latest: Deferred<Raw> | undefined;
    try {
      for (let step = await elements.next(); !step.done; step = await elements.next()) {
        latest = step.value as Deferred<Raw>;
        yield this.toTensors(latest());
      }
    } finally {
      latest?.stop();
    }
  }

  /** As in tf.data: each element is disposed after `visit`, unless that returns it. If `visit` throws, the work stops. */
  override async forEachAsync(visit: (element: T) => void): Promise<void> {
    for await (const element of this) {
      let returned: unknown;
      try {
        returned = visit(element);
      } finally {
        disposeExcept(element, returned);
      }
    }
  }

  /** As in tf.data. If the epoch fails, the elements before the failure are disposed. */
  override async toArray(): Promise<T[]> {
    if (this.size === Infinity) return super.toArray();
    const all: T[] = [];
    try {
      for await (const element of this) all.push(element);
      return all;
    } catch (error) {
      disposeExcept(all);
      throw error;
    }
  }

  /** As in tf.data. The work stops once the last element has been given. */
  override take(count: number): DeferredDataset<T, Raw> {
    return this.derive(taken(this.elements, count));
  }

  /** As in tf.data, but skipped clips are not even decoded, unless there is an `onError` or a `map` before this. */
  override skip(count: number): DeferredDataset<T, Raw> {
    if (this.lineage.isMapped) return this.evaluated().skip(count) as never;
    return this.derive(skipped(this.elements, count));
  }

  /** As in tf.data, but the buffer holds no tensors. The `shuffle` option is better: it mixes sources, and all of them. */
  override shuffle(bufferSize: number, seed?: string, reshuffleEachIteration?: boolean): DeferredDataset<T, Raw> {
    if (this.lineage.isMapped) return this.evaluated().shuffle(bufferSize, seed, reshuffleEachIteration) as never;
    return this.derive(this.elements.shuffle(bufferSize, seed, reshuffleEachIteration));
  }

  /** As in tf.data, but the buffer holds no tensors. */
  override prefetch(bufferSize: number): DeferredDataset<T, Raw> {
    return this.derive(this.elements.prefetch(bufferSize));
  }

  /** As in tf.data. Each repetition is a new epoch, and to repeat one that gave nothing is an error. */
  override repeat(count?: number): DeferredDataset<T, Raw> {
    const checkEmpty = (isEndless: boolean): void => {
      const cause = this.lineage.lastFailure?.();
      if (!cause && (!isEndless || this.lineage.isResumed?.())) return;
      const why = cause ? `. The last failure was: ${cause.message}` : '';
      throw new AudioError(cause?.code ?? 'INVALID_ARGUMENT', `An epoch gave nothing, so it cannot be repeated${why}`, {
        cause,
      });
    };
    return this.derive(repeated(this.elements, count, checkEmpty));
  }

  /** As in tf.data, but `transform` runs when an element is taken, so that a later buffer holds no tensors. */
  override map<U extends TensorContainer>(transform: (element: T) => U): DeferredDataset<U> {
    const toTensors = (raw: Raw): U => tidy(() => transform(this.toTensors(raw)));
    return new DeferredDataset(this.elements, toTensors, { ...this.lineage, isMapped: true }) as never;
  }

  /** As in tf.data, but a later buffer holds no tensors. */
  override mapAsync<U extends TensorContainer>(transform: (element: T) => Promise<U>): DeferredDataset<U> {
    return this.ofSnapshots(this.size, async (raw) => {
      const element = this.toTensors(raw);
      let result: U | undefined;
      try {
        return snapshot((result = await transform(element)));
      } finally {
        disposeExcept([element, result]);
      }
    });
  }

  /** As in tf.data, but a later buffer holds no tensors. */
  override filter(predicate: (element: T) => boolean): DeferredDataset<T> {
    return this.evaluated(this.size === Infinity ? Infinity : null, predicate);
  }

  /** As in tf.data, but the elements become tensors only when their batch is taken. */
  override batch(batchSize: number, smallLastBatch = true): DeferredDataset<TensorContainer> {
    const stack = (raws: Raw[]): TensorContainer =>
      tidy(() => stackElements(raws.map((raw) => this.toTensors(raw))) as TensorContainer);
    return new DeferredDataset(batched(this.elements, batchSize, smallLastBatch), stack, this.lineage) as never;
  }

  /** @internal */
  protected derive(elements: DeferredElements<Raw>): DeferredDataset<T, Raw> {
    return new DeferredDataset(elements, this.toTensors, this.lineage);
  }

  /** The elements for which `keeps` holds, each made as it arrives. */
  private evaluated(size: number | null = this.size, keeps: (element: T) => boolean = () => true): DeferredDataset<T> {
    return this.ofSnapshots(size, (raw) => {
      let made: (() => T) | undefined;
      tidy(() => {
        const element = this.toTensors(raw);
        if (keeps(element)) made = snapshot(element);
      });
      return made;
    });
  }

  private ofSnapshots<U extends TensorContainer>(
    size: number | null,
    convert: (raw: Raw) => (() => U) | undefined | Promise<() => U>,
  ): DeferredDataset<U> {
    const elements = converted<Raw, () => U>(this.elements, convert, size);
    return new DeferredDataset(elements, (make) => make(), { ...this.lineage, isMapped: false }) as never;
  }
}

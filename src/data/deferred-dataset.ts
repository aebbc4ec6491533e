import { dispose, tensor_util, type TensorContainer } from '@tensorflow/tfjs-core';
import { Dataset } from '@tensorflow/tfjs-data';
import { type Deferred, type DeferredElements, skipped, taken } from './deferred.js';

/** tf.data's iterator, a class that it does not export. */
type LazyIterator<T extends TensorContainer> = Awaited<ReturnType<Dataset<T>['iterator']>>;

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
        const spared = tensor_util.getTensorsInContainer(returned as TensorContainer);
        dispose(tensor_util.getTensorsInContainer(element).filter((tensor) => !spared.includes(tensor)));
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
      dispose(all);
      throw error;
    }
  }

  /** As in tf.data. The work stops once the last element has been given. */
  override take(count: number): DeferredDataset<T, Raw> {
    return this.derive(taken(this.elements, count));
  }

  /** As in tf.data, but skipped elements never become tensors. A failure among them is not skipped. */
  override skip(count: number): DeferredDataset<T, Raw> {
    return this.derive(skipped(this.elements, count));
  }

  /** As in tf.data, but the buffer holds no tensors. The `shuffle` option is better: it mixes sources, and all of them. */
  override shuffle(bufferSize: number, seed?: string, reshuffleEachIteration?: boolean): DeferredDataset<T, Raw> {
    return this.derive(this.elements.shuffle(bufferSize, seed, reshuffleEachIteration));
  }

  /** As in tf.data, but the buffer holds no tensors. */
  override prefetch(bufferSize: number): DeferredDataset<T, Raw> {
    return this.derive(this.elements.prefetch(bufferSize));
  }

  /** As in tf.data. Each repetition is a new epoch. */
  override repeat(count?: number): DeferredDataset<T, Raw> {
    return this.derive(this.elements.repeat(count));
  }

  /** @internal */
  protected derive(elements: DeferredElements<Raw>): DeferredDataset<T, Raw> {
    return new DeferredDataset(elements, this.toTensors);
  }
}

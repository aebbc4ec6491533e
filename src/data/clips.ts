import type { Entry } from '../catalog/entry.js';
import { type Items, type Numbered, SourceOrder } from '../catalog/source-order.js';
import { checkInteger } from '../common/arguments.js';
import { NO_BYTES } from '../common/bytes.js';
import { AudioError, detailsOf } from '../common/errors.js';
import { PURPOSE, randomFor } from '../common/random.js';
import { unwrapTensor } from '../ops/tensors.js';
import type { Task, TaskSource } from '../pool/job.js';
import { type Clip, type ClipRequest, job } from '../pool/jobs/clip.js';
import { resolvePoolOptions, runJob } from '../pool/run-job.js';
import { SharedSources } from '../pool/shared-sources.js';
import { borrowed, nameOf } from '../pool/sources.js';
import { reportWarnings } from '../pool/warnings.js';
import { type Augmenter, augmenterFor } from './augment.js';
import { checkClipOptions, type ClipOptions, featureOptions, type Progress } from './clip-options.js';
import { deferredElements, type DeferredElements } from './deferred.js';

/** A clip, and which source it is from. */
export interface NamedClip extends Clip, Pick<Entry, 'row' | 'label'> {
  index: number;
  name: string;
  epoch: number;
}

type ClipTask = Task<ClipRequest> & { index: number; entry: Entry };
/** Starts an epoch after its first `passed` elements, which are not decoded. */
type OpenEpoch<Raw> = (signal: AbortSignal, passed: number) => AsyncGenerator<Raw, void>;

/** The most clips that are remembered to stand in for those that an even share has skipped. */
const MAX_STAND_INS = 64;

/** The clips of a list of sources, epoch after epoch. They are typed arrays: no tensor exists yet. */
export class Clips<Item = unknown> {
  /** The clips in an epoch, if that is known. It is not if sources may be skipped. */
  readonly size?: number;
  readonly seed: number;
  readonly options: ClipOptions;
  /** Sources skipped in the latest epoch. */
  skipped = 0;
  /** Why the last of them was. */
  lastFailure?: AudioError;
  /** Whether `initialStep` has shortened the latest epoch. */
  isResumed = false;
  private readonly order: SourceOrder<Item>;
  private readonly augmenter?: Augmenter;
  private nextEpoch: number;

  constructor(
    items: Items<Item>,
    private readonly entryOf: (item: Item) => Entry,
    options: ClipOptions,
  ) {
    checkClipOptions(options);
    this.options = { ...options };
    this.order = new SourceOrder(items, options);
    this.seed = this.order.seed;
    this.augmenter = options.augment ? augmenterFor(options.augment) : undefined;
    this.nextEpoch = options.initialEpoch ?? 0;
    if (!this.maySkip || this.order.shard.even) this.size = this.order.size;
  }

  private get maySkip(): boolean {
    return (this.options.onError ?? 'throw') !== 'throw';
  }

  /** The elements that `open` makes of each epoch, without the first `passed`. */
  elements<Raw>(open: OpenEpoch<Raw>, size: number | null, passed = 0): DeferredElements<Raw> {
    const { initialEpoch = 0, initialStep = 0, signal } = this.options;
    checkInteger('initialStep, which counts from the start of its epoch,', initialStep, 0, size ?? Infinity);
    const resumed = (): number => {
      this.isResumed = this.nextEpoch === initialEpoch && initialStep > 0;
      return this.isResumed ? initialStep : 0;
    };
    const elements = deferredElements<Raw>(
      async function* (pass) {
        yield* open(pass, resumed() + passed);
      },
      size === null ? null : Math.max(0, size - passed),
      signal,
    );
    // Only decoding tells how many elements the first sources give if some may be skipped.
    if (!this.maySkip) elements.after = (count) => this.elements(open, size, passed + count);
    return elements;
  }

  /** An epoch gets its number when its first clip is asked for, since `fitDataset` makes an iterator that it never uses. */
  async *epoch(signal: AbortSignal, passed: number): AsyncGenerator<NamedClip, void> {
    const { options, order } = this;
    const epoch = this.nextEpoch++;
    const progress: Progress = { epoch, done: Math.min(passed, order.size ?? passed), skipped: 0, total: order.size };
    [this.skipped, this.lastFailure] = [0, undefined];
    let standIns: Numbered<Entry>[] = [];
    let entries: AsyncIterable<Numbered<Entry>> | Numbered<Entry>[] = this.entries(epoch, signal, passed);
    for (let isFirstRound = true; ; isFirstRound = false) {
      let missing = 0;
      for await (const outcome of runJob(job, this.tasks(entries, epoch), { ...options, signal })) {
        const { task } = outcome;
        const { index, entry } = task;
        const { result, error } = entry.failure ? { result: undefined, error: entry.failure } : outcome;
        reportWarnings(outcome.warnings, options);
        if (error) {
          await this.skipOrThrow(error, task);
          [this.skipped, this.lastFailure] = [++progress.skipped, error];
          standIns = standIns.filter(([other]) => other !== index);
          missing++;
        } else if (isFirstRound && order.shard.even && this.maySkip && standIns.length < MAX_STAND_INS) {
          standIns.push([index, entry]);
        }
        if (isFirstRound) options.onProgress?.({ ...progress, done: ++progress.done });
        if (!result) continue;
        const { data, shape, rate } = result;
        yield { data, shape, rate, index, name: task.name as string, epoch, row: entry.row, label: entry.label };
      }
      if (missing === 0 || !order.shard.even) return;
      // A rank that fell short would leave the others waiting for it.
      if (standIns.length === 0) {
        const reason = `No source of this rank's share can be read. The last failure was: ${this.lastFailure?.message}`;
        throw new AudioError(this.lastFailure?.code ?? 'IO', reason, { cause: this.lastFailure });
      }
      entries = Array.from({ length: missing }, (_, i) => standIns[i % standIns.length]);
    }
  }

  private async *entries(epoch: number, signal: AbortSignal, passed: number): AsyncGenerator<Numbered<Entry>> {
    for await (const [place, item] of this.order.epoch(epoch, signal)) {
      if (passed-- > 0) continue;
      const entry = this.entryOf(item);
      yield [entry.index ?? place, entry];
    }
  }

  private async *tasks(
    entries: AsyncIterable<Numbered<Entry>> | Numbered<Entry>[],
    epoch: number,
  ): AsyncGenerator<ClipTask> {
    const { seed, options } = this;
    const { logMel, mfcc } = featureOptions(options);
    const shared = new SharedSources(resolvePoolOptions(options).workers > 0);
    for await (const [index, entry] of entries) {
      const { range } = entry;
      // An entry that has failed already only keeps its place in the queue.
      const source = entry.failure ? NO_BYTES : unwrapTensor(entry.source);
      const cropAt = options.randomCrop ? randomFor(seed, PURPOSE.crop, epoch, index) : undefined;
      const [augment, recordings = []] = this.augmenter?.(seed, epoch, index) ?? [];
      const extras: TaskSource[] = [];
      for (const recording of recordings) {
        extras.push({
          ...(await shared.of(unwrapTensor(recording))),
          name: nameOf(recording) || 'a source of augment',
        });
      }
      const given: TaskSource = range ? await shared.of(source) : { source: borrowed(source) };
      yield {
        source: given.source,
        part: entry.part,
        key: given.key,
        name: entry.name ?? (nameOf(source) || `sources[${index}]`),
        input: { range, cropAt, logMel, mfcc, augment },
        extras,
        index,
        entry,
      };
    }
  }

  private async skipOrThrow(error: AudioError, { index, entry: { source, row } }: ClipTask): Promise<void> {
    const { onError = 'throw' } = this.options;
    if (onError === 'throw') throw error;
    if (onError !== 'skip')
      return void (await onError(error, { index, source: unwrapTensor(source), ...(row && { row }) }));
    // All the clips that are lost with a shard have one failure.
    if (error === this.lastFailure) return;
    const details = { ...detailsOf(error), cause: error, argument: undefined };
    reportWarnings([new AudioError(error.code, `skipped: ${error.problem}`, details)], this.options);
  }
}

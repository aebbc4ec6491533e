import { defaultWorkers } from '#platform/pool/threads';
import { loadCodecs } from '../codecs/registry.js';
import { checkInteger } from '../common/arguments.js';
import type { LoadOptions } from '../resource/decode.js';
import { checkDecodeOptions } from '../resource/options.js';
import { Lifetime } from '../source/lifetime.js';
import { resolveSourceOptions } from '../source/options.js';
import { breather } from './breather.js';
import { Crew } from './crew.js';
import { type GroupReport, type Job, type Outcome, runGroup, type Task } from './job.js';
import { plainOptions } from './messages.js';
import { Pace } from './pace.js';
import { isPortable, isRemote } from './sources.js';

/** How work is spread over threads, with the options of `load`. */
export interface PoolOptions extends LoadOptions {
  /** Worker threads. By default one a core. With 0, and always in a browser, the calling thread does the work. */
  workers?: number;
  /** The most sources that are read ahead. Default 48 a worker, and fewer once their results pass 64 MiB. */
  prefetch?: number;
}

/** An outcome with its task. */
export type Finished<Input, Result> = Outcome<Result> & { task: Task<Input> };

type Tasks<Input> = Iterable<Task<Input>> | AsyncIterable<Task<Input>>;

const MAX_WORKERS = 1024;
const PREFETCH_A_WORKER = 48;
/** Without workers, only sources that mean waiting are begun early. */
const PREFETCH_WITHOUT_WORKERS = 8;

/** Checks the options, and fills in those of the pool. */
export function resolvePoolOptions(options: PoolOptions): { workers: number; prefetch: number } {
  checkDecodeOptions(options);
  resolveSourceOptions(options);
  const available = defaultWorkers();
  const wanted = checkInteger('workers', options.workers ?? available, 0, MAX_WORKERS);
  const workers = available === 0 ? 0 : wanted;
  const prefetch = options.prefetch ?? (workers * PREFETCH_A_WORKER || PREFETCH_WITHOUT_WORKERS);
  return { workers, prefetch: checkInteger('prefetch', prefetch, 1) };
}

/** One run of a job. Work begins only as outcomes are taken, so a run that is abandoned comes to rest by itself. */
class Run<Input, Result extends object> {
  private readonly tasks: Iterator<Task<Input>> | AsyncIterator<Task<Input>>;
  private readonly lifetime: Lifetime;
  private readonly pace: Pace;
  private readonly crew?: Crew<Input, Result>;
  /** Aborts what this thread is fetching. */
  private readonly controller = new AbortController();
  private readonly options: LoadOptions;
  private readonly queue: { tasks: Task<Input>[]; report(): Promise<GroupReport<Result>> }[] = [];
  private forming: Task<Input>[] = [];
  private ahead = 0;
  private isFilling = false;
  private hasEnded = false;
  private failure?: { error: unknown };
  private wake?: () => void;

  constructor(
    private readonly job: Job<Input, Result>,
    tasks: Tasks<Input>,
    options: PoolOptions,
  ) {
    const { workers, prefetch } = resolvePoolOptions(options);
    const plain = plainOptions(options);
    this.lifetime = new Lifetime(undefined, options.signal);
    this.options = { ...plain, signal: this.controller.signal };
    this.pace = new Pace(Math.max(1, workers), prefetch);
    if (workers > 0) this.crew = new Crew(job.url, plain, workers);
    this.tasks = Symbol.asyncIterator in tasks ? tasks[Symbol.asyncIterator]() : tasks[Symbol.iterator]();
    // An abort must stop the work even while nobody waits for an outcome.
    this.lifetime.race(new Promise(() => {})).catch(() => this.stop());
  }

  async *outcomes(): AsyncGenerator<Finished<Input, Result>, void> {
    const pause = breather();
    try {
      await loadCodecs();
      for (let group = await this.nextGroup(); group; group = await this.nextGroup()) {
        const report = await this.lifetime.race(group.report());
        this.pace.note(report);
        for (const task of group.tasks) {
          await pause();
          this.lifetime.check();
          this.ahead--;
          void this.fill();
          yield { task, ...(report.outcomes.shift() as Outcome<Result>) };
        }
      }
      this.lifetime.check();
      if (this.failure) throw this.failure.error;
    } finally {
      this.lifetime.close();
    }
  }

  private async nextGroup(): Promise<(typeof this.queue)[number] | undefined> {
    for (;;) {
      void this.fill();
      // A source that is slow to give more must not hold back what it has given.
      if (this.queue.length === 0) this.dispatch();
      if (this.queue.length > 0 || this.hasEnded) return this.queue.shift();
      await this.lifetime.race(new Promise<void>((resolve) => (this.wake = resolve)));
    }
  }

  private async fill(): Promise<void> {
    if (this.isFilling) return;
    this.isFilling = true;
    try {
      while (!this.hasEnded && this.ahead < this.pace.ahead) {
        const step = await this.tasks.next();
        if (step.done || this.hasEnded) this.hasEnded = true;
        else this.add(step.value);
        this.wake?.();
      }
    } catch (error) {
      this.failure = { error };
      this.hasEnded = true;
      this.wake?.();
    }
    if (this.hasEnded) this.dispatch();
    this.isFilling = false;
  }

  private add(task: Task<Input>): void {
    this.ahead++;
    if (this.crew && isPortable(task.source)) {
      if (this.forming.push(task) >= this.pace.groupSize) this.dispatch();
      return;
    }
    this.dispatch();
    const report = (): Promise<GroupReport<Result>> => runGroup(this.job, [task], this.options);
    if (isRemote(task.source)) this.enqueue([task], report());
    else this.queue.push({ tasks: [task], report });
  }

  private dispatch(): void {
    if (!this.crew || this.forming.length === 0) return;
    this.enqueue(this.forming, this.crew.run(this.forming));
    this.forming = [];
  }

  private enqueue(tasks: Task<Input>[], report: Promise<GroupReport<Result>>): void {
    // Its turn may never come.
    report.catch(() => {});
    this.queue.push({ tasks, report: () => report });
  }

  private stop(): void {
    this.hasEnded = true;
    this.queue.length = 0;
    this.forming = [];
    this.crew?.cancel();
    this.controller.abort();
    (async () => this.tasks.return?.())().catch(() => {});
  }
}

/**
 * Runs a job on each task, on all cores, and gives the outcomes in the order of the tasks. A task that fails is an
 * outcome like any other, and warnings are left to the caller. Leaving the loop stops the work.
 */
export async function* runJob<Input, Result extends object>(
  job: Job<Input, Result>,
  tasks: Tasks<Input>,
  options: PoolOptions = {},
): AsyncGenerator<Finished<Input, Result>, void> {
  yield* new Run(job, tasks, options).outcomes();
}

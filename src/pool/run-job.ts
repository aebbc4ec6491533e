import { defaultWorkers, Dispatcher } from '#platform/pool/workers';
import { checkInteger } from '../common/arguments.js';
import { LOAD_OPTION_NAMES, type LoadOptions } from '../resource/decode.js';
import { checkDecodeOptions } from '../resource/options.js';
import { Lifetime } from '../source/lifetime.js';
import { resolveSourceOptions } from '../source/options.js';
import { type GroupReport, type Job, type Outcome, runGroup, sourcesOf, type Task } from './job.js';
import { Lookahead } from './lookahead.js';
import { isPortable, isRemote } from './sources.js';
import { timeSlicer } from './time-slices.js';

/** How work is spread over threads, with the options of `load`. */
export interface PoolOptions extends LoadOptions {
  /** Worker threads. By default one a core, within a container's CPU quota. With 0, and always in a browser, the calling thread does the work. */
  workers?: number;
  /** The most sources that are read ahead. Default 48 a worker, and fewer once their results pass 64 MiB. */
  prefetch?: number;
}

/** An outcome with its task. */
export type Finished<Given, Result> = Outcome<Result> & { task: Given };

type Tasks<Given> = Iterable<Given> | AsyncIterable<Given>;

const MAX_WORKERS = 1024;
const PREFETCH_A_WORKER = 48;
/** Without workers, only sources that mean waiting are begun early. */
const PREFETCH_WITHOUT_WORKERS = 8;

/** The options that say how to fetch and decode, and nothing else that the caller's object holds. */
export function loadOptionsOf(options: LoadOptions): LoadOptions {
  const entries = LOAD_OPTION_NAMES.map((name) => [name, options[name as keyof LoadOptions]]);
  // They are copied and checked for each source, so those that are unset are left out.
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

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

/** The tasks of one `runJob`. Work begins only as outcomes are taken, so a queue that is abandoned comes to rest by itself. */
class TaskQueue<Input, Result extends object, Given extends Task<Input>> {
  private readonly tasks: Iterator<Given> | AsyncIterator<Given>;
  private readonly lifetime: Lifetime;
  private readonly lookahead: Lookahead;
  private readonly dispatcher?: Dispatcher<Input, Result>;
  /** Aborts what this thread is fetching, and closes what it keeps open. */
  private readonly controller = new AbortController();
  private readonly options: LoadOptions;
  private readonly groups: { tasks: Given[]; report(): Promise<GroupReport<Result>> }[] = [];
  private forming: Given[] = [];
  private ahead = 0;
  private isFilling = false;
  private hasEnded = false;
  private failure?: { error: unknown };
  private wake?: () => void;

  constructor(
    private readonly job: Job<Input, Result>,
    tasks: Tasks<Given>,
    options: PoolOptions,
  ) {
    const { workers, prefetch } = resolvePoolOptions(options);
    this.lifetime = new Lifetime(undefined, options.signal);
    this.options = { ...loadOptionsOf(options), onWarning: undefined, signal: this.controller.signal };
    this.lookahead = new Lookahead(Math.max(1, workers), prefetch);
    if (workers > 0) this.dispatcher = new Dispatcher(job, this.options, workers);
    this.tasks = Symbol.asyncIterator in tasks ? tasks[Symbol.asyncIterator]() : tasks[Symbol.iterator]();
    // An abort must stop the work even while nobody waits for an outcome.
    this.lifetime.race(new Promise(() => {})).catch(() => this.stop());
  }

  async *outcomes(): AsyncGenerator<Finished<Given, Result>, void> {
    const pause = timeSlicer();
    try {
      for (let group = await this.nextGroup(); group; group = await this.nextGroup()) {
        const report = await this.lifetime.race(group.report());
        this.lookahead.note(report);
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

  private async nextGroup(): Promise<(typeof this.groups)[number] | undefined> {
    for (;;) {
      void this.fill();
      // A source that is slow to give more must not hold back what it has given.
      if (this.groups.length === 0) this.dispatch();
      if (this.groups.length > 0 || this.hasEnded) return this.groups.shift();
      await this.lifetime.race(new Promise<void>((resolve) => (this.wake = resolve)));
    }
  }

  private async fill(): Promise<void> {
    if (this.isFilling) return;
    this.isFilling = true;
    try {
      while (!this.hasEnded && this.ahead < this.lookahead.ahead) {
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

  private add(task: Given): void {
    this.ahead++;
    if (this.dispatcher && sourcesOf(task).every(isPortable)) {
      if (this.forming.push(task) >= this.lookahead.groupSize) this.dispatch();
      return;
    }
    this.dispatch();
    const report = (): Promise<GroupReport<Result>> => runGroup(this.job, [task], this.options);
    if (sourcesOf(task).some(isRemote)) this.enqueue([task], report());
    else this.groups.push({ tasks: [task], report });
  }

  private dispatch(): void {
    if (!this.dispatcher || this.forming.length === 0) return;
    this.enqueue(this.forming, this.dispatcher.run(this.forming));
    this.forming = [];
  }

  private enqueue(tasks: Given[], report: Promise<GroupReport<Result>>): void {
    // Its turn may never come.
    report.catch(() => {});
    this.groups.push({ tasks, report: () => report });
  }

  private stop(): void {
    this.hasEnded = true;
    this.groups.length = 0;
    this.forming = [];
    this.dispatcher?.end();
    this.controller.abort();
    (async () => this.tasks.return?.())().catch(() => {});
  }
}

/**
 * Runs a job on each task, on all cores, and gives the outcomes in the order of the tasks. A task that fails is an
 * outcome like any other, and warnings are left to the caller. Leaving the loop stops the work.
 */
export async function* runJob<Input, Result extends object, Given extends Task<Input>>(
  job: Job<Input, Result>,
  tasks: Tasks<Given>,
  options: PoolOptions = {},
): AsyncGenerator<Finished<Given, Result>, void> {
  yield* new TaskQueue(job, tasks, options).outcomes();
}

import { defaultWorkers, dispatcher } from '#platform/pool/workers';
import { checkInteger } from '../common/arguments.js';
import { LOAD_OPTION_NAMES } from '../resource/decode.js';
import { checkDecodeOptions, type LoadOptions } from '../resource/options.js';
import { shareRedirects } from '../source/http/redirects.js';
import { Lifetime } from '../source/lifetime.js';
import { resolveSourceOptions } from '../source/options.js';
import { type GroupReport, type Job, type Outcome, readsAny, runGroup, type Task } from './job.js';
import { Lookahead } from './lookahead.js';
import { isRemote, isThreadBound } from './sources.js';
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

/**
 * Runs a job on each task, on all cores, and gives the outcomes in the order of the tasks. A task that fails is an
 * outcome like any other, and warnings are left to the caller. Leaving the loop stops the work. Work begins only as
 * outcomes are taken, so a queue that is abandoned comes to rest by itself.
 */
export async function* runJob<Input, Result extends object, Given extends Task<Input>>(
  job: Job<Input, Result>,
  given: Iterable<Given> | AsyncIterable<Given>,
  poolOptions: PoolOptions = {},
): AsyncGenerator<Finished<Given, Result>, void> {
  const { workers, prefetch } = resolvePoolOptions(poolOptions);
  const lifetime = new Lifetime(undefined, poolOptions.signal);
  const ending = new AbortController();
  const options = { ...loadOptionsOf(poolOptions), onWarning: undefined, signal: shareRedirects(ending.signal) };
  const send = workers > 0 ? dispatcher(job, options, workers) : undefined;
  const lookahead = new Lookahead(Math.max(1, workers), prefetch);
  const tasks = Symbol.asyncIterator in given ? given[Symbol.asyncIterator]() : given[Symbol.iterator]();
  /** A group without a report runs on this thread when its turn comes. */
  const groups: { tasks: Given[]; report?: Promise<GroupReport<Result>> }[] = [];
  const forming: Given[] = [];
  let [ahead, isFilling, hasEnded, wake] = [0, false, false, (): void => {}];

  function enqueue(group: Given[], report?: Promise<GroupReport<Result>>): void {
    // Its turn may never come.
    report?.catch(() => {});
    groups.push({ tasks: group, report });
  }

  function dispatch(): void {
    if (send && forming.length > 0) enqueue([...forming], send(forming.splice(0)));
  }

  function add(task: Given): void {
    ahead++;
    const travels = send && !readsAny(task, isThreadBound);
    if (!travels || forming.push(task) >= lookahead.groupSize) dispatch();
    if (!travels) enqueue([task], readsAny(task, isRemote) ? runGroup(job, [task], options) : undefined);
  }

  async function fill(): Promise<void> {
    if (isFilling) return;
    isFilling = true;
    try {
      for (; !hasEnded && ahead < lookahead.ahead; wake()) {
        const step = await tasks.next();
        if (step.done || hasEnded) hasEnded = true;
        else add(step.value);
      }
    } catch (error) {
      // The failure of the list takes its turn after the tasks before it.
      hasEnded = true;
      dispatch();
      enqueue([], Promise.reject(error));
      wake();
    }
    if (hasEnded) dispatch();
    isFilling = false;
  }

  // An abort must stop the work even while nobody waits for an outcome.
  lifetime.race(new Promise(() => {})).catch(async () => {
    [hasEnded, groups.length, forming.length] = [true, 0, 0];
    ending.abort();
    await (async () => tasks.return?.())().catch(() => {});
  });
  const pause = timeSlicer();
  try {
    for (void fill(); groups.length > 0 || forming.length > 0 || !hasEnded;) {
      // A list that is slow to give more must not hold back what it has given.
      if (groups.length === 0) dispatch();
      const group = groups.shift();
      if (!group) {
        await lifetime.race(new Promise<void>((resolve) => (wake = resolve)));
        continue;
      }
      const report = await (group.report ? lifetime.race(group.report) : runGroup(job, group.tasks, options));
      lookahead.note(report);
      for (const task of group.tasks) {
        await pause();
        lifetime.check();
        ahead--;
        void fill();
        yield Object.assign(report.outcomes.shift() as Outcome<Result>, { task });
      }
    }
    lifetime.check();
  } finally {
    lifetime.close();
  }
}

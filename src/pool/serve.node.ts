import { type MessagePort, parentPort } from 'node:worker_threads';
import { answerCalls, type Parcel } from './calls.node.js';
import { bufferOf, type Job, runGroup, type TaskSource } from './job.js';
import { type GroupMessage, mapFailures, packError, type PlainSource, type WorkerMessage } from './messages.js';
import { openRelayed } from './relay.node.js';

type AnyJob = Job<never, object>;

/** Each aborts when its queue ends. */
const queues = new Map<number, AbortController>();

async function runMessage(job: AnyJob, { queue, tasks, options, cancelled }: GroupMessage): Promise<Parcel<unknown>> {
  const unusedPorts = new Set<MessagePort>();
  const unpack = ({ port, ...source }: PlainSource): TaskSource => {
    if (!port) return source;
    const relay = port as MessagePort;
    unusedPorts.add(relay);
    return { ...source, open: (isPart) => (unusedPorts.delete(relay), openRelayed(relay, isPart)) };
  };
  const checkWanted = (): void => {
    if (Atomics.load(cancelled, 0)) throw new Error('the work was cancelled');
  };
  const group = tasks.map((task) => ({
    ...unpack(task),
    input: task.input as never,
    extras: task.extras?.map(unpack),
  }));
  try {
    checkWanted();
    const controller = queues.get(queue) ?? new AbortController();
    queues.set(queue, controller);
    const report = await runGroup(job, group, { ...options, signal: controller.signal }, checkWanted);
    return [mapFailures(report, packError), report.outcomes.flatMap(({ result }) => bufferOf(result) ?? [])];
  } finally {
    for (const port of unusedPorts) port.close();
  }
}

/** Makes this thread a worker of the pool. `jobs` gives each job that it can run, by name. */
export function serveJobs(jobs: Record<string, () => AnyJob | Promise<AnyJob>>): void {
  const loaded: Record<string, AnyJob | Promise<AnyJob>> = {};
  answerCalls(parentPort as MessagePort, async (message: WorkerMessage): Promise<Parcel<unknown>> => {
    if ('job' in message) return runMessage(await (loaded[message.job] ??= jobs[message.job]()), message);
    queues.get(message.ended)?.abort();
    return [queues.delete(message.ended)];
  });
}

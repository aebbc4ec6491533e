import { type MessagePort, parentPort } from 'node:worker_threads';
import { bufferOf, type Job, type JobOptions, runGroup } from './job.js';
import { Link, type Parcel } from './link.node.js';
import { convertFailures, packError, type WorkerMessage } from './messages.js';
import { openRelayed, type RelayRequest } from './relay.node.js';

type AnyJob = Job<never, object>;

/** Makes this thread a worker of the pool. `jobs` gives each job that it can run, by name. */
export function serveJobs(jobs: Record<string, () => AnyJob | Promise<AnyJob>>): void {
  /** Each aborts when its queue ends. */
  const queues = new Map<number, AbortController>();
  const link: Link<RelayRequest, WorkerMessage> = new Link(parentPort as MessagePort, async (message) => {
    const { queue } = message;
    const controller = queues.get(queue) ?? new AbortController();
    if (!('job' in message)) return [queues.delete(queue) && controller.abort()];
    queues.set(queue, controller);
    const openUrl: JobOptions['openUrl'] = (url, isPart) => openRelayed(link, { queue, url, isPart });
    const options = Object.assign(message.options, { signal: controller.signal, openUrl });
    const report = await runGroup(await jobs[message.job](), message.tasks, options, message.cancelled);
    convertFailures(report, packError);
    return [report, report.outcomes.flatMap(({ result }) => bufferOf(result) ?? [])] satisfies Parcel;
  });
}

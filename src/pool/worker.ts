// What a worker thread runs. Nothing that it imports may load TensorFlow.js.
import { Tinypool } from 'tinypool';
import { loadCodecs } from '../codecs/registry.js';
import { bufferOf, type Job, runGroup } from './job.js';
import { type GroupMessage, packReport } from './messages.js';

/** How soon a task that waits for a network notices that it was cancelled. */
const POLL_MS = 50;

const jobs = new Map<string, Job<unknown, object>>();

async function loadJob(url: string): Promise<Job<unknown, object>> {
  const [{ job }] = await Promise.all([import(url), loadCodecs()]);
  jobs.set(url, job);
  return job;
}

/** Runs a group of tasks, and hands the buffers of their results over. */
export default async function work({ jobUrl, tasks, options, cancelled }: GroupMessage<unknown>): Promise<unknown> {
  const job = jobs.get(jobUrl) ?? (await loadJob(jobUrl));
  const controller = new AbortController();
  const { signal } = controller;
  const poll = (): void => void (Atomics.load(cancelled, 0) && controller.abort());
  const timer = setInterval(poll, POLL_MS);
  try {
    const report = await runGroup(job, tasks, { ...options, signal }, () => {
      poll();
      signal.throwIfAborted();
    });
    const movable = {
      [Tinypool.transferableSymbol]: report.outcomes.flatMap(({ result }) => bufferOf(result) ?? []),
      [Tinypool.valueSymbol]: packReport(report),
    };
    return Tinypool.move(movable as unknown as ArrayBuffer);
  } finally {
    clearInterval(timer);
  }
}

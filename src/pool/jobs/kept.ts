// Opening a source may mean a scan of the whole file, or several requests. Tasks with the same key share that work.
import type { AudioError } from '../../common/errors.js';
import type { LoadOptions } from '../../resource/options.js';
import type { TaskSource } from '../job.js';
import { openResource, type OpenedResource } from './open.js';

/** The memory that the open sources of one queue may hold on one thread. */
const BUDGET_BYTES = 128 * 2 ** 20;
/** What a source counts as at least, for its headers and index. */
const LEAST_BYTES = 2 ** 18;

interface Kept {
  opening: Promise<OpenedResource>;
  /** The options of the tasks that are using it. */
  users: Set<LoadOptions>;
  bytes: number;
}

/** The open sources of one queue, least recently used first. They close when its signal aborts. */
class KeptSources {
  private readonly sources = new Map<string, Kept>();
  private bytes = 0;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.trim(), { once: true });
  }

  async lend(key: string, given: TaskSource, options: LoadOptions, isPart: boolean): Promise<OpenedResource> {
    const kept = this.sources.get(key) ?? this.open(given, options, isPart);
    this.sources.delete(key);
    this.sources.set(key, kept);
    kept.users.add(options);
    let opened: OpenedResource;
    try {
      opened = await kept.opening;
    } catch (error) {
      // The next task tries again, as the failure may pass.
      if (this.sources.get(key) === kept) this.sources.delete(key);
      throw error;
    }
    if (kept.bytes === 0) this.bytes += kept.bytes = Math.max(LEAST_BYTES, opened.heldBytes);
    const resource = opened.resource.withRange(options);
    const close = (): void => {
      resource.close();
      kept.users.delete(options);
      this.trim(kept);
    };
    return { ...opened, resource, close };
  }

  private open(given: TaskSource, options: LoadOptions, isPart: boolean): Kept {
    const users = new Set([options]);
    const onWarning = (warning: AudioError): void => users.values().next().value?.onWarning?.(warning);
    return { opening: openResource(given, { ...options, onWarning }, isPart), users, bytes: 0 };
  }

  private trim(latest?: Kept): void {
    const { aborted } = this.signal;
    for (const [key, kept] of this.sources) {
      if (!aborted && this.bytes <= BUDGET_BYTES) return;
      if (kept.users.size > 0 || (!aborted && kept === latest)) continue;
      this.sources.delete(key);
      this.bytes -= kept.bytes;
      void kept.opening.then(({ close }) => close());
    }
  }
}

const byQueue = new WeakMap<AbortSignal, KeptSources>();

/** Like `openResource`, but a source with a key stays open for later tasks, whose options may differ only in the range. */
export function openKept(given: TaskSource, options: LoadOptions, isPart: boolean): Promise<OpenedResource> {
  const { signal } = options;
  if (given.key === undefined || !signal) return openResource(given, options, isPart);
  const sources = byQueue.get(signal) ?? new KeptSources(signal);
  byQueue.set(signal, sources);
  return sources.lend(given.key, given, options, isPart);
}

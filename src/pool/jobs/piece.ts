// The work of `decodeAsync`: all of a short source, or one piece of a long one.
import type { AudioError } from '../../common/errors.js';
import type { Samples } from '../../dsp/samples.js';
import { type LoadOptions, wantsPart } from '../../resource/decode.js';
import type { AudioSpec } from '../../resource/spec.js';
import type { Job, Task } from '../job.js';
import { isRemote } from '../sources.js';
import { openResource, type OpenedResource } from './open.js';

/** The values in a piece: enough to hide the cost of a seek, and few enough to copy without stalling the event loop. */
export const PIECE_VALUES = 2 ** 20;
/** How long a source stays open for the next piece. */
const KEEP_MS = 250;

/** What to decode. */
export interface PieceRequest {
  /** The same for all the pieces of one call. */
  call: number;
  /** Samples `[start, stop]`, or `'all'`, or `'plan'` for all unless the source is worth splitting, and then none. */
  range: [number, number] | 'all' | 'plan';
}

/** What the source is, and the samples that were asked for. */
export interface Piece {
  spec: AudioSpec;
  data?: Samples;
}

/** A source between two pieces. Opening may mean a scan of the whole file, which each worker should do only once. */
interface Kept {
  reader: OpenedResource;
  /** Where the reader's warnings go: to the task that is using it. */
  sink: Pick<LoadOptions, 'onWarning'>;
  timer?: ReturnType<typeof setTimeout>;
}

const kept = new Map<number, Kept>();

async function take({ source, input }: Task<PieceRequest>, options: LoadOptions): Promise<Kept> {
  const entry = input.range === 'all' ? undefined : kept.get(input.call);
  if (entry) {
    kept.delete(input.call);
    clearTimeout(entry.timer);
    entry.sink.onWarning = options.onWarning;
    return entry;
  }
  const sink = { onWarning: options.onWarning };
  const onWarning = (warning: AudioError): void => sink.onWarning?.(warning);
  return { reader: await openResource(source, { ...options, onWarning }, wantsPart(options)), sink };
}

function keep(call: number, entry: Kept): void {
  kept.set(call, entry);
  entry.timer = setTimeout(() => {
    if (kept.get(call) === entry) kept.delete(call);
    entry.reader.close();
  }, KEEP_MS);
}

export const job: Job<PieceRequest, Piece> = {
  url: import.meta.url,
  async run(task, options) {
    const { source, input } = task;
    const entry = await take(task, options);
    const { resource, run, close } = entry.reader;
    const { spec, seeksExactly } = resource;
    const isWorthSplitting = seeksExactly && !isRemote(source) && spec.samples * spec.channels > 2 * PIECE_VALUES;
    let hasMore = false;
    try {
      if (input.range === 'all' || (input.range === 'plan' && !isWorthSplitting)) {
        return { spec, data: await run(resource.read(0, spec.samples)) };
      }
      let data: Samples | undefined;
      if (input.range !== 'plan') {
        const [start, stop] = input.range.map((position) => Math.min(position, spec.samples));
        data = await run(resource.read(start, stop));
      }
      hasMore = true;
      return { spec, data };
    } finally {
      if (hasMore) keep(input.call, entry);
      else close();
    }
  },
};

// The work of `decodeAsync`: all of a short source, or one piece of a long one.
import type { Samples } from '../../dsp/samples.js';
import { wantsPart } from '../../resource/decode.js';
import type { AudioSpec } from '../../resource/spec.js';
import type { Job } from '../job.js';
import { isRemote } from '../sources.js';
import { openKept } from './kept.js';

/** The values in a piece: enough to hide the cost of a seek, and few enough to copy without stalling the event loop. */
export const PIECE_VALUES = 2 ** 20;

/** Samples `[start, stop]`, or `'all'`, or `'plan'` for all unless the source is worth splitting, and then none. */
export type PieceRequest = [number, number] | 'all' | 'plan';

/** What the source is, and the samples that were asked for. */
export interface Piece {
  spec: AudioSpec;
  data?: Samples;
}

export const job: Job<PieceRequest, Piece> = {
  name: 'piece',
  async run(task, options) {
    const { resource, run, close, isStandIn } = await openKept(task, options, wantsPart(options));
    try {
      const { spec, seeksExactly } = resource;
      const isLong = spec.samples * spec.channels > 2 * PIECE_VALUES;
      if (task.input === 'plan' && isLong && seeksExactly && !isStandIn && !isRemote(task.source)) return { spec };
      const [start, stop] = typeof task.input === 'string' ? [0, Infinity] : task.input;
      return { spec, data: await run(resource.read(Math.min(start, spec.samples), Math.min(stop, spec.samples))) };
    } finally {
      close();
    }
  },
};

import { AudioError } from '../../common/errors.js';
import type { Job } from '../../data/pool/job.js';
import type { DecodeOptions } from '../../resource/options.js';
import { ReadableResource } from '../../resource/resource.js';
import type { AudioSpec } from '../../resource/spec.js';
import type { OpenSource } from '../../source/byte-source.js';
import { parse, withOpened } from '../input.js';
import { Selection } from '../selection.js';
import { inFlags } from '../terminal.js';
import { counted } from '../wording.js';
import { Levels } from './levels.js';

/** What can be wrong with a file, the worst first. */
export const PROBLEM_KINDS = [
  'unreadable',
  'damaged',
  'non-finite',
  'format-change',
  'empty',
  'silent',
  'clipped',
] as const;

/** Something that is wrong with a file. */
export interface Problem {
  kind: (typeof PROBLEM_KINDS)[number];
  reason: string;
}

/** What decoding a file showed. */
export interface Verdict {
  /** One for each stretch of one format that decoded to its end. */
  parts: AudioSpec[];
  problems: Problem[];
}

/** An error or a warning as a problem. */
export function problemOf({ code, reason, offset }: AudioError): Problem {
  const place = offset === undefined ? '' : ` (at byte ${offset})`;
  return { kind: code === 'CORRUPT' ? 'damaged' : 'unreadable', reason: inFlags(reason) + place };
}

/** The whole file, or each of its tracks if they differ in format. */
async function* partsOf(source: OpenSource, options: DecodeOptions, problems: Problem[]): AsyncGenerator<Selection> {
  try {
    yield await Selection.open(source, options);
  } catch (error) {
    if (!(error instanceof AudioError) || error.code !== 'UNSUPPORTED') throw error;
    const { formatChange, tracks } = await parse(source, ReadableResource.info(source, options));
    if (!formatChange) throw error;
    problems.push({ kind: 'format-change', reason: inFlags(formatChange) });
    for (const { index, samples } of tracks) {
      if (samples) yield await Selection.open(source, { ...options, track: index });
    }
  }
}

async function examine(source: OpenSource, format: DecodeOptions['format']): Promise<Verdict> {
  const verdict: Verdict = { parts: [], problems: [] };
  const { parts, problems } = verdict;
  let firstLoss: AudioError | undefined;
  const lossOffsets = new Set<number | undefined>();
  const onWarning = (warning: AudioError): void => {
    firstLoss ??= warning;
    lossOffsets.add(warning.offset);
  };
  try {
    for await (const selection of partsOf(source, { format, onWarning }, problems)) {
      const levels = new Levels(selection.resource.spec);
      for await (const piece of selection.pieces()) levels.add(piece);
      parts.push(selection.resource.spec);
      problems.push(...levels.problems());
    }
  } catch (error) {
    if (!(error instanceof AudioError)) throw error;
    problems.push(problemOf(error));
  }
  if (firstLoss) {
    const more = lossOffsets.size > 1 ? `; and ${counted(lossOffsets.size - 1, 'more place')}` : '';
    problems.unshift({ kind: 'damaged', reason: problemOf(firstLoss).reason + more });
  }
  return verdict;
}

/** Decodes a file piece by piece, and keeps only what it found. */
export const job: Job<string, Verdict> = {
  url: import.meta.url,
  run: ({ source }, { format }) => withOpened(source, true, (opened) => examine(opened, format)),
};

import { AudioError } from '../../common/errors.js';
import type { Job } from '../../pool/job.js';
import type { DecodeOptions, LoadOptions } from '../../resource/options.js';
import { ReadableResource } from '../../resource/resource.js';
import type { OpenSource } from '../../source/byte-source.js';
import type { AudioSource } from '../../source/open.js';
import { inFlags } from '../advice.js';
import { parse, withOpened } from '../input.js';
import { Selection } from '../selection.js';
import { counted } from '../wording.js';
import { Levels } from './levels.js';
import { type Problem, problemOf, type Verdict } from './problems.js';

/** The whole file, or each of its tracks if they differ in format. */
async function* partsOf(source: OpenSource, options: DecodeOptions, problems: Problem[]): AsyncGenerator<Selection> {
  try {
    yield await Selection.open(source, options);
  } catch (error) {
    if (!(error instanceof AudioError) || error.advice?.remedy !== 'track') throw error;
    const { tracks } = await parse(source, ReadableResource.info(source, options));
    problems.push({ kind: 'format-change', reason: inFlags(error).reason });
    for (const { index, samples } of tracks) {
      if (samples) yield await Selection.open(source, { ...options, track: index });
    }
  }
}

async function examine(source: AudioSource, given: LoadOptions): Promise<Verdict> {
  const verdict: Verdict = { parts: [], problems: [] };
  const { parts, problems } = verdict;
  let firstLoss: AudioError | undefined;
  const lossOffsets = new Set<number | undefined>();
  const onWarning = (warning: AudioError): void => {
    firstLoss ??= warning;
    lossOffsets.add(warning.offset);
  };
  try {
    await withOpened(source, true, { ...given, onWarning }, async (opened, options) => {
      for await (const selection of partsOf(opened, options, problems)) {
        const levels = new Levels(selection.resource.spec);
        for await (const piece of selection.pieces()) levels.add(piece);
        parts.push(selection.resource.spec);
        problems.push(...levels.problems());
      }
    });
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
  name: 'check',
  run: ({ source }, options) => examine(source, options),
};

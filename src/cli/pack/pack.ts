import { join } from 'node:path';
import { rankFromEnvironment } from '../../catalog/rank.js';
import { type Summary, SUMMARY_VERSION } from '../../catalog/shards/summary.js';
import { concatBytes } from '../../common/bytes.js';
import { withSource } from '../../common/errors.js';
import type { Task } from '../../pool/job.js';
import { type Finished, runJob } from '../../pool/run-job.js';
import { nameOf } from '../../pool/sources.js';
import { ProgressBar } from '../check/progress.js';
import { targetFor } from '../convert/targets.js';
import { type Chunks, writeOutput } from '../output.js';
import { optionsOf } from '../selection.js';
import { EXIT, failureOf, printError, printJson, printLines, Warnings } from '../terminal.js';
import { counted } from '../wording.js';
import { existingShards, removeDrafts } from './folder.js';
import { job, type Packed, type PackRequest } from './job.js';
import { filesDigest, type PackFlags, type Plan, type PlannedShard, planShards } from './plan.js';
import { TAR_END, tarComment, tarMember } from './tar-writer.js';

type Outcomes = AsyncGenerator<Finished<Task<PackRequest>, Packed>, void>;
type Due = PlannedShard & { files: string };

const ENCODER_FLAGS = ['format', 'bitDepth', 'float', 'compressionLevel', 'bitrate', 'quality'];

/** Ends the writing of a shard that would lack a clip. */
class Incomplete extends Error {}

/** Files go in as they are unless a flag or a segment asks for other samples. Then they become FLAC by default. */
function requestOf(flags: PackFlags): PackRequest {
  const given = Object.entries(flags).filter(([name]) => ENCODER_FLAGS.includes(name));
  const encoding = { format: 'flac', ...Object.fromEntries(given) };
  // It refuses the flags of other formats.
  targetFor('', encoding);
  return { encoding, mayCopy: given.length === 0 && !(flags.rate ?? flags.mono ?? flags.raw) };
}

/** Writes shards one after another, from the clips that the workers make. */
class Packer {
  readonly written: string[] = [];
  readonly failed: string[] = [];
  readonly badFiles: string[] = [];
  clips = 0;

  constructor(
    private readonly plan: Plan,
    private readonly outcomes: Outcomes,
    private readonly progress: ProgressBar,
    private readonly warnings: Warnings,
    private readonly skipsBad: boolean,
  ) {}

  async write(path: string, shard: Due): Promise<void> {
    try {
      await writeOutput(path, this.chunksOf(shard));
      this.written.push(shard.name);
      // A job's log gets a line for each shard in place of the bar.
      if (!process.stderr.isTTY) printError(`wrote ${path}`);
    } catch (error) {
      if (!(error instanceof Incomplete)) throw error;
      this.failed.push(shard.name);
    }
  }

  /** The summary comes first, with room for the most that it may have to say, and is put right at the end. */
  private async *chunksOf({ number, files, clips }: Due): Chunks {
    const summary: Summary = {
      tfioPack: SUMMARY_VERSION,
      job: this.plan.job,
      shard: number,
      files,
      bytes: 0,
      labels: [],
    };
    const longest = { ...summary, bytes: Number.MAX_SAFE_INTEGER, labels: clips.map(({ labels }) => labels) };
    const room = tarComment(JSON.stringify(longest));
    yield room;
    summary.bytes = room.length + TAR_END.length;
    let isComplete = true;
    for (const { key, row, labels } of clips) {
      const clip = await this.nextClip();
      if (!clip && !this.skipsBad) isComplete = false;
      if (!clip || !isComplete) continue;
      const members = concatBytes([
        ...(labels.cls === undefined ? [] : [tarMember(`${key}.cls`, String(labels.cls))]),
        tarMember(`${key}.json`, JSON.stringify(row)),
        tarMember(`${key}.${clip.extension}`, clip.data),
      ]);
      summary.labels.push(labels);
      summary.bytes += members.length;
      yield members;
    }
    if (!isComplete) throw new Incomplete();
    yield TAR_END;
    this.clips += summary.labels.length;
    return tarComment(JSON.stringify(summary), room.length);
  }

  private async nextClip(): Promise<Packed | undefined> {
    const { task, result, error, warnings } = (await this.outcomes.next()).value as Finished<Task<PackRequest>, Packed>;
    this.progress.advance();
    warnings.forEach(this.warnings.onWarning);
    for (const note of result?.notes ?? []) this.warnings.add(`${task.name}: ${note}`);
    if (!error) return result;
    // A wrong flag is not the fault of a file, so it is never skipped.
    if (ENCODER_FLAGS.includes(error.argument ?? '')) throw error;
    const { message } = failureOf(withSource(error, task.name));
    this.badFiles.push(message);
    printError(`${this.skipsBad ? 'left out ' : ''}${message}`);
    return undefined;
  }
}

/** `tfio pack`. */
export async function pack(input: string, output: string, flags: PackFlags): Promise<void> {
  const request = requestOf(flags);
  const rank = rankFromEnvironment();
  const isMine = (shard: number): boolean => shard % rank.count === rank.index;
  const warnings = new Warnings();
  const plan = await planShards(input, flags, warnings);
  const existing = await existingShards(output, plan);
  await removeDrafts(output, plan, isMine);

  const mine = plan.shards
    .filter(({ number }) => isMine(number))
    .map((shard) => ({ ...shard, files: filesDigest(shard) }));
  const due = mine.filter(({ number, name, files, clips }) => {
    const old = existing.get(number);
    if (!old) return true;
    const isStale = old.files !== files || old.bytes !== old.size;
    if (isStale) warnings.add(`${name} is written again, as it or its files have changed`);
    return isStale || (old.labels.length < clips.length && !flags.skipBad);
  });
  const tasks = due.flatMap(({ clips }) =>
    clips.map(({ source, range }) => ({
      source,
      name: nameOf(source) ?? '',
      // A worker opens a recording once for all its segments.
      key: range && String(source),
      input: { ...request, range, mayCopy: request.mayCopy && !range },
    })),
  );
  const { rate, mono, strict, workers, skipBad = false } = flags;
  const outcomes = runJob(job, tasks, { ...optionsOf(flags), rate, mono, strict, workers });
  const progress = new ProgressBar(tasks.map(({ name }) => name));
  const packer = new Packer(plan, outcomes, progress, warnings, skipBad);
  try {
    for (const shard of due) await packer.write(join(output, shard.name), shard);
  } finally {
    progress.close();
    await outcomes.return();
  }
  // Another job may have started on the same folder meanwhile.
  await existingShards(output, plan);

  const { written, failed, badFiles, clips } = packer;
  const [shards, kept] = [plan.shards.length, mine.length - due.length];
  if (failed.length > 0) {
    process.exitCode = EXIT.failed;
    printError(`${counted(failed.length, 'shard')} not written. Mend those files, or add --skip-bad, and run it again`);
  }
  const { classNames } = plan;
  if (flags.json) {
    return printJson({
      output,
      shards,
      written,
      kept,
      failed,
      clips,
      classNames,
      badFiles,
      warnings: warnings.messages,
    });
  }
  const whose = rank.count > 1 ? `Rank ${rank.index} of ${rank.count} wrote` : 'Wrote';
  const rest = kept > 0 ? `, and kept ${kept} that an earlier run finished` : '';
  printLines([
    `${whose} ${counted(clips, 'clip')} into ${written.length} of ${counted(shards, 'shard')} in ${output}${rest}`,
  ]);
}

import { statSync } from 'node:fs';
import { listAudioFiles } from '#platform/catalog/audio-files';
import { AudioError } from '../../common/errors.js';
import type { Task } from '../../pool/job.js';
import { runJob } from '../../pool/run-job.js';
import { sourceOf } from '../input.js';
import { type CommonFlags, optionsOf } from '../selection.js';
import { EXIT, printJson, printLines, usageError } from '../terminal.js';
import { job } from './job.js';
import { problemOf } from './problems.js';
import { ProgressBar } from './progress.js';
import { Report } from './report.js';

interface CheckFlags extends CommonFlags {
  workers?: number;
}

/** What a folder is searched for with `--raw`. */
const RAW_EXTENSIONS = ['raw', 'pcm'];

/** A task for each file that an argument stands for. Its input is the file's name in the report. */
async function tasksOf(path: string, flags: CheckFlags): Promise<Task<string>[]> {
  const { raw } = flags;
  if (path === '-' || statSync(path, { throwIfNoEntry: false })?.isDirectory() === false) {
    return [{ source: await sourceOf(path), input: path }];
  }
  let files: string[];
  try {
    files = listAudioFiles(path, { ...optionsOf(flags), extensions: raw && RAW_EXTENSIONS });
  } catch (error) {
    throw error instanceof AudioError ? usageError(error.reason, error.source) : error;
  }
  if (files.length === 0) throw usageError(`it holds no ${raw ? '.raw or .pcm' : 'audio'} files`, path);
  return files.map((file) => ({ source: file, input: file }));
}

/** `tfio check`. */
export async function check(paths: string[], flags: CheckFlags): Promise<void> {
  let tasks: Task<string>[] = [];
  for (const path of new Set(paths)) tasks = tasks.concat(await tasksOf(path, flags));
  const report = new Report();
  const progress = new ProgressBar(tasks.map(({ input }) => input));
  try {
    for await (const { task, result, error } of runJob(job, tasks, {
      ...optionsOf(flags),
      workers: flags.workers,
    })) {
      report.add(task.input, error ? { parts: [], problems: [problemOf(error)] } : result);
      progress.advance();
    }
  } finally {
    progress.close();
  }
  if (report.sound < report.files) process.exitCode = EXIT.failed;
  if (flags.json) printJson(report);
  else printLines(report.lines());
}

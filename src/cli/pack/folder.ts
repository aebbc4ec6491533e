// What earlier runs have left in the output folder.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { SeekingCursor } from '../../catalog/shards/cursor.js';
import { SHARD_NAME } from '../../catalog/shards/paths.node.js';
import { readSummary, type Summary } from '../../catalog/shards/summary.js';
import { AudioError, messageOf } from '../../common/errors.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { openSourceSync } from '../../source/open.js';
import { usageError } from '../terminal.js';
import type { Plan } from './plan.js';

/** A shard that is there already. */
export type Existing = Summary & { size: number };

/** What `OutputFile` calls a file until it is complete. */
const DRAFT_NAME = /^\.tfio-\w+\.partial$/;

async function examine(path: string): Promise<Existing | undefined> {
  const source = openSourceSync(path);
  try {
    const summary = await readSummary(new SeekingCursor(source), DEFAULT_LIMITS);
    return summary && { ...summary, size: source.size };
  } finally {
    source.close();
  }
}

/** The plan's shards in a folder, which is made if need be. It throws if there are any others. */
export async function existingShards(folder: string, plan: Plan): Promise<Map<number, Existing>> {
  let names: string[];
  try {
    mkdirSync(folder, { recursive: true });
    names = readdirSync(folder).filter((name) => !name.startsWith('.') && SHARD_NAME.test(name));
  } catch (cause) {
    throw new AudioError('IO', `it cannot be used as a folder: ${messageOf(cause)}`, { source: folder, cause });
  }
  const found = new Map<number, Existing>();
  for (const name of names) {
    const shard = await examine(join(folder, name));
    if (shard?.job !== plan.job || plan.shards[shard.shard]?.name !== name) {
      const reason =
        'it was not packed from these clips with these settings. Remove the old shards, or name another folder';
      throw usageError(reason, join(folder, name));
    }
    found.set(shard.shard, shard);
  }
  return found;
}

/** Removes what a killed run had begun of the shards that `isMine`. Other ranks may be writing theirs. */
export async function removeDrafts(folder: string, plan: Plan, isMine: (shard: number) => boolean): Promise<void> {
  for (const name of readdirSync(folder).filter((each) => DRAFT_NAME.test(each))) {
    // Another rank's draft may grow or go at any moment.
    const draft = await examine(join(folder, name)).catch(() => undefined);
    if (draft?.job === plan.job && isMine(draft.shard)) rmSync(join(folder, name), { force: true });
  }
}

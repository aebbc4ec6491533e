import { checkChoice, checkInteger, checkOptions } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';

/** One process's share of the sources. */
export interface Shard {
  /** The rank of this process, from 0. */
  index: number;
  /** The number of processes. */
  count: number;
  /** Gives every rank the same number of clips, by repeating a few, and with `shuffle` another share in each epoch. */
  even?: boolean;
}

/**
 * The variables that hold the rank and the number of ranks. A runner that starts inside another's job comes first:
 * torchrun and mpirun inherit Slurm's variables.
 */
const RUNNERS = [
  ['RANK', 'WORLD_SIZE'],
  ['OMPI_COMM_WORLD_RANK', 'OMPI_COMM_WORLD_SIZE'],
  ['PMI_RANK', 'PMI_SIZE'],
  ['SLURM_PROCID', 'SLURM_STEP_NUM_TASKS'],
  ['SLURM_PROCID', 'SLURM_NTASKS'],
];

type Environment = Record<string, string | undefined>;

function integerIn(environment: Environment, name: string, least: number, most?: number): number {
  const text = environment[name]?.trim();
  return checkInteger(`the environment variable ${name}`, /^\d+$/.test(text ?? '') ? Number(text) : text, least, most);
}

/** The rank that the job runner gave this process. Without a runner it is the only one. */
export function rankFromEnvironment(environment: Environment = globalThis.process?.env ?? {}): Omit<Shard, 'even'> {
  // sbatch runs its script once, though with the variables of rank 0 of all the job's tasks.
  const isBatchScript = environment.ENVIRONMENT === 'BATCH' && !environment.SLURM_STEP_ID;
  for (const [rank, size] of RUNNERS) {
    if (!environment[rank] || !environment[size] || (isBatchScript && rank === 'SLURM_PROCID')) continue;
    const count = integerIn(environment, size, 1);
    return { index: integerIn(environment, rank, 0, count - 1), count };
  }
  if (environment.RANK || Number(environment.WORLD_SIZE) > 1) {
    throw new AudioError(
      'INVALID_ARGUMENT',
      'The environment has only one of RANK and WORLD_SIZE. Set both or neither',
    );
  }
  return { index: 0, count: 1 };
}

/** Checks the `shard` option, and fills in its defaults. */
export function resolveShard(shard: Shard | 'auto' = { index: 0, count: 1 }): Required<Shard> {
  if (shard === 'auto') return { ...rankFromEnvironment(), even: true };
  checkOptions(shard, "shard, unless it is 'auto',");
  const count = checkInteger('shard.count', shard.count, 1);
  const index = checkInteger('shard.index', shard.index, 0, count - 1);
  return { index, count, even: checkChoice('shard.even', shard.even ?? false, [true, false]) };
}

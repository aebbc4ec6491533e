import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** No limit is `max` in version 2 of control groups, and -1 in version 1. */
function quotaIn(folder: string): number {
  const v1 = (): string => ['quota', 'period'].map((name) => textOf(join(folder, `cpu.cfs_${name}_us`))).join(' ');
  const [quota, period] = (textOf(join(folder, 'cpu.max')) || v1()).trim().split(/\s+/).map(Number);
  return quota > 0 && period > 0 ? quota / period : Infinity;
}

/** The cores' worth of time that Linux's control groups allow this process, as under `docker --cpus`, or Infinity. */
export function cpuQuota(root = '/'): number {
  let least = Infinity;
  for (const [, controllers, group] of textOf(join(root, 'proc/self/cgroup')).matchAll(/^\d+:([^:\n]*):(\/.*)$/gm)) {
    if (controllers !== '' && !controllers.split(',').includes('cpu')) continue;
    // Every group above this one limits it too. A container may see its own group as the top one, under no name.
    for (let path = group, below = ''; path !== below; below = path, path = dirname(path)) {
      least = Math.min(least, quotaIn(join(root, 'sys/fs/cgroup', controllers && 'cpu', path)));
    }
  }
  return least;
}

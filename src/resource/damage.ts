import { AudioError } from '../common/errors.js';
import { warnByDefault } from '../common/warnings.js';
import type { OpenOptions } from './options.js';

/** Reports a loss of audio: a warning, or under `strict` a throw. */
export type ReportDamage = (reason: string, offset?: number) => void;

/** How many losses are remembered, so that reading a span twice warns once and an endless stream stays flat. */
const MAX_REMEMBERED = 1024;

/** The one place that decides what a loss leads to. Make one for each input. */
export function damagePolicy({ strict, onWarning }: OpenOptions, source?: string): ReportDamage {
  const reported = new Set<string>();
  return (reason, offset) => {
    const key = onWarning ? `${offset} ${reason}` : '';
    if (reported.has(key)) return;
    const warning = new AudioError('CORRUPT', reason, { source, offset });
    if (strict) throw warning;
    if (reported.size >= MAX_REMEMBERED) reported.clear();
    reported.add(key);
    (onWarning ?? warnByDefault)(warning);
  };
}

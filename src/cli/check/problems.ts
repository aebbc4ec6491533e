import type { AudioError } from '../../common/errors.js';
import type { AudioSpec } from '../../resource/spec.js';
import { inFlags } from '../advice.js';

/** What can be wrong with a file, the worst first. */
export const PROBLEM_KINDS = [
  'unreadable',
  'damaged',
  'non-finite',
  'format-change',
  'empty',
  'silent',
  'cancelling',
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
export function problemOf(error: AudioError): Problem {
  const { code, reason, offset } = inFlags(error);
  const place = offset === undefined ? '' : ` (at byte ${offset})`;
  return { kind: code === 'CORRUPT' ? 'damaged' : 'unreadable', reason: reason + place };
}

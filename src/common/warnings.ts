import { AudioError } from './errors.js';

/** A process warning in Node, a console warning elsewhere. */
export function warnByDefault({ message, code }: AudioError): void {
  if (typeof globalThis.process?.emitWarning === 'function')
    process.emitWarning(message, { type: 'AudioWarning', code });
  else console.warn(`AudioWarning: ${message}`);
}

/** Bounds the memory of a program that passes ever new names. */
const MAX_WARNED_TOPICS = 1024;
const warnedTopics = new Set<string>();

/** Warns of a doubtful argument, once for each `topic`. */
export function warnOnce(topic: string, reason: () => string): void {
  if (warnedTopics.has(topic) || warnedTopics.size >= MAX_WARNED_TOPICS) return;
  warnedTopics.add(topic);
  warnByDefault(new AudioError('INVALID_ARGUMENT', reason()));
}

/** Warns of each unknown option, once a name, where refusing it would break programs that pass one. */
export function warnOfUnknownOptions(options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) return;
  for (const [name, value] of Object.entries(options)) {
    if (known.includes(name) || value === undefined) continue;
    const problem = `There is no option ${name.slice(0, 80)}, so it is ignored`;
    warnOnce(`unknown ${name}`, () => `${problem}. The nearest is ${nearest(name, known)}`);
  }
}

/** A known name that is part of `name`, as `rate` is of `samplerate`, counts as two edits away at most. */
function nearest(name: string, known: readonly string[]): string {
  const typed = name.slice(0, 80).toLowerCase();
  const distances = known.map((each) => {
    const lower = each.toLowerCase();
    return Math.min(editDistance(typed, lower), typed.includes(lower) ? 2 + 1 / lower.length : Infinity);
  });
  return known[distances.indexOf(Math.min(...distances))];
}

/** Levenshtein's. */
function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    above = row;
  }
  return above[b.length];
}

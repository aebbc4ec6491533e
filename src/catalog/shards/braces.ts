import { AudioError } from '../../common/errors.js';

const MAX_SHARDS = 1_000_000;

function checkCount(count: number): void {
  if (count > MAX_SHARDS) throw new AudioError('INVALID_ARGUMENT', `A pattern names more than ${MAX_SHARDS} shards`);
}

function rangeOf(text: string): string[] | undefined {
  const [, first, last] = /^(\d+)\.\.(\d+)$/.exec(text) ?? [];
  if (first === undefined) return undefined;
  const [from, to] = [Number(first), Number(last)];
  const length = Math.abs(to - from) + 1;
  checkCount(length);
  const width = /^0\d/.test(first) || /^0\d/.test(last) ? Math.max(first.length, last.length) : 0;
  return Array.from({ length }, (_, i) => String(from + i * Math.sign(to - from)).padStart(width, '0'));
}

/** What the braces that open at `start` stand for, and where they end. Undefined if they are plain text. */
function choicesAt(pattern: string, start: number): [choices: string[], end: number] | undefined {
  const parts = [''];
  for (let at = start + 1, depth = 0; at < pattern.length; at++) {
    const character = pattern[at];
    if (character === '{') depth++;
    if (character === '}' && depth-- === 0) {
      const choices = parts.length > 1 ? parts.flatMap(expandBraces) : rangeOf(parts[0]);
      return choices && [choices, at + 1];
    }
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return undefined;
}

/** Expands `{000..127}` and `{a,b}` as a shell does. */
export function expandBraces(pattern: string): string[] {
  for (const { index } of pattern.matchAll(/\{/g)) {
    const [choices, end] = choicesAt(pattern, index) ?? [];
    if (!choices) continue;
    const endings = expandBraces(pattern.slice(end));
    checkCount(choices.length * endings.length);
    return choices.flatMap((choice) => endings.map((ending) => pattern.slice(0, index) + choice + ending));
  }
  return [pattern];
}

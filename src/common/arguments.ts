import { AudioError } from './errors.js';

/** A short description of any value, for an error message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) && value.length <= 8) return `[${value.map(describe).join(', ')}]`;
  return `an object of type ${value.constructor?.name ?? 'Object'}`;
}

/** The error for an argument that is not what `expected` describes. */
export function invalidArgument(name: string, expected: string, value: unknown): AudioError {
  return new AudioError('INVALID_ARGUMENT', `${name} must be ${expected}, but got ${describe(value)}`, {
    argument: /^\w+(?=,|$)/.exec(name)?.[0],
  });
}

function rangeText(least: number, most: number): string {
  if (most === Infinity) return least === -Infinity ? '' : ` of at least ${least}`;
  return least === -Infinity ? ` of at most ${most}` : ` from ${least} to ${most}`;
}

/** Returns `value` if it is an integer within the bounds. */
export function checkInteger(name: string, value: unknown, least = -Infinity, most = Infinity): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= least && value <= most) return value;
  throw invalidArgument(name, `an integer${rangeText(least, most)}`, value);
}

/** Returns `value` if it is a finite number within the bounds. */
export function checkNumber(name: string, value: unknown, least = -Infinity, most = Infinity): number {
  if (typeof value === 'number' && Number.isFinite(value) && value >= least && value <= most) return value;
  throw invalidArgument(name, `a finite number${rangeText(least, most)}`, value);
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalidArgument(name, `one of ${choices.map(describe).join(', ')}`, value);
}

/** Returns `value` if it is a function or undefined. */
export function checkCallback<T>(name: string, value: T): T {
  if (value === undefined || typeof value === 'function') return value;
  throw invalidArgument(name, 'a function', value);
}

/** Rejects options that are not an object, such as a number passed where `{ rate }` belongs. */
export function checkOptions(options: unknown, name = 'options'): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument(name, 'an object', options);
  }
}

/** Rejects unknown options. One spelt as in Python, such as `hop_length`, would otherwise change features unnoticed. */
export function checkOptionNames(options: object, names: readonly string[]): void {
  checkOptions(options);
  for (const name of Object.keys(options)) checkChoice('the name of each option', name, names);
}

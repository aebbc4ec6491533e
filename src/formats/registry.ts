import { invalidArgument } from '../common/arguments.js';
import type { Format } from './format.js';

/** In the order in which they are tried. resource/built-in.ts adds our own. */
export const formats: Format[] = [];

/** Adds a container format, ahead of the built-in ones. It applies to this thread only, not to dataset workers. */
export function registerFormat(format: Format): void {
  if (typeof format?.name !== 'string' || typeof format.open !== 'function' || !Array.isArray(format.aliases)) {
    throw invalidArgument('format', 'an object with name, aliases and open()', format);
  }
  formats.unshift(format);
}

/** The formats that a name, extension or MIME type may mean. */
export function formatsNamed(hint: string): Format[] {
  const name = hint.split(';')[0].trim().replace(/^\./, '').toLowerCase();
  const named = formats.filter((format) => format.name === name || format.aliases.includes(name));
  if (named.length > 0) return named;
  throw invalidArgument('format', `a name, extension or MIME type of ${formats.map((f) => f.name).join(', ')}`, hint);
}

import { invalidArgument } from '../common/arguments.js';
import { adts } from './aac/adts.js';
import { aiff } from './aiff/aiff.js';
import { au } from './au/au.js';
import { caf } from './caf/caf.js';
import { flac } from './flac/flac.js';
import type { Format } from './format.js';
import { matroska } from './matroska/matroska.js';
import { mp4 } from './mp4/mp4.js';
import { mpeg } from './mpeg/mpeg.js';
import { ogg } from './ogg/ogg.js';
import { sphere } from './sphere/sphere.js';
import { w64 } from './w64/w64.js';
import { wav } from './wav/wav.js';

/** In the order in which they are tried. MPEG audio has the weakest signature, so it comes last. */
export const formats: Format[] = [wav, flac, ogg, matroska, aiff, sphere, au, w64, caf, mp4, adts, mpeg];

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

// Finds the audio and the label among the fields of a record.
import { describe } from '../../common/arguments.js';
import { hasText, NO_BYTES } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import { formatOfHead } from '../../formats/detect.js';
import { formats } from '../../formats/registry.js';
import { asBytes } from '../../source/memory.js';
import type { Fields } from '../entry.js';
import { leadsTo, type ShardRecord } from './record.js';

/** Hugging Face's audio column. */
interface AudioColumn {
  bytes?: unknown;
  path?: unknown;
}

const unusable = (reason: string): AudioError => new AudioError('INVALID_ARGUMENT', reason);
const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const isColumn = (value: unknown): value is AudioColumn => isObject(value) && ('bytes' in value || 'path' in value);
const bytesIn = (value: unknown): Uint8Array | undefined => asBytes(isColumn(value) ? value.bytes : value);

function listed(fields: Fields): string {
  const names = Object.keys(fields).flatMap((name) => (name === '__key__' ? [] : [name]));
  const inJson = isObject(fields.json) ? Object.keys(fields.json).map((name) => `json.${name}`) : [];
  return [...names, ...inJson].slice(0, 30).join(', ') || 'none';
}

/** The error for a record with several recordings. */
export function ambiguousAudio(names: readonly string[]): AudioError {
  return unusable(`each of ${names.join(', ')} could be its audio. Choose with the audio option`);
}

/** Whether a field's name ends as that of an audio file does. */
export function isAudioExtension(field: string): boolean {
  const extension = field.slice(field.lastIndexOf('.') + 1);
  return formats.some(({ name, aliases }) => name === extension || aliases.includes(extension));
}

function startsAsAudio(bytes: Uint8Array = NO_BYTES): boolean {
  const isMpegFrame = bytes[0] === 0xff && bytes[1] >= 0xe0;
  return isMpegFrame || hasText(bytes, 0, 'ID3') || formatOfHead(bytes) !== undefined;
}

/** The signs that a field is the audio, the surest first. Each one narrows the choice that those before it left. */
const SIGNS: ((name: string, value: unknown) => boolean)[] = [
  (name, value) => (isAudioExtension(name) && (value === '' || !!bytesIn(value))) || startsAsAudio(bytesIn(value)),
  (name) => /^audio$/i.test(name),
];

function findAudio(fields: Fields): string {
  const names = Object.keys(fields);
  let found: string[] = [];
  for (const sign of SIGNS) {
    const showing = (found.length > 0 ? found : names).filter((name) => sign(name, fields[name]));
    if (showing.length === 1) return showing[0];
    if (showing.length > 0) found = showing;
  }
  // What is in no format of ours fails by name when it is decoded, or goes to ffmpeg.
  if (found.length === 0) found = names.filter((name) => bytesIn(fields[name]) || fields[name]?.bytes === null);
  if (found.length === 1) return found[0];
  if (found.length > 1) throw ambiguousAudio(found);
  const hint = '__key__' in fields ? '. The files of a sample must be neighbours, as with tar --sort=name' : '';
  throw unusable(`none of its fields (${listed(fields)}) is an audio file${hint}`);
}

/** A field's name as a tar's sample would have it. */
export const asExtension = (name: string): string => name.replace(/^\./, '').toLowerCase();

/** A field's name as the record has it. */
function nameIn(fields: Fields, name: string): string | undefined {
  return [name, asExtension(name)].find((each) => Object.hasOwn(fields, each));
}

/** The bytes of a record's audio, and its other fields. */
export function splitAudio({ fields }: ShardRecord, wanted?: string): { source: Uint8Array; row: Fields } {
  const name = wanted === undefined ? findAudio(fields) : nameIn(fields, wanted);
  if (name === undefined) throw unusable(`it has no field ${describe(wanted)} for audio. It has ${listed(fields)}`);
  const { [name]: value, ...row } = fields;
  // Headerless PCM, or an empty file, may have passed for text.
  const isFileOfTar = typeof value === 'string' && '__key__' in fields;
  const source = isFileOfTar ? new TextEncoder().encode(value) : bytesIn(value);
  if (source) return { source, row: isColumn(value) ? { ...row, [name]: { path: value.path } } : row };
  const path = isColumn(value) ? value.path : value;
  if (typeof path === 'string' && path !== '') {
    throw unusable(
      `its ${name} has no bytes, only the path ${describe(path)}. Write the shard with the audio embedded, or list the files in a manifest`,
    );
  }
  const holdsNumbers = Array.isArray(value) || Array.isArray(value?.array);
  throw unusable(`its ${name} ${holdsNumbers ? 'is a list of values' : 'has no bytes'}, and not an audio file`);
}

/** The value at a name, or at names that dots join. */
function valueAt(fields: unknown, path: string): unknown {
  if (!isObject(fields)) return undefined;
  const name = nameIn(fields, path);
  if (name !== undefined) return fields[name];
  const outer = Object.keys(fields).find((each) => leadsTo(each, path));
  return outer && valueAt(fields[outer], path.slice(outer.length + 1));
}

/** The names that the shard gives to the numbers in a field. */
export function statedClasses({ fields, classes }: ShardRecord, field: string): string[] | undefined {
  return classes?.get(nameIn(fields, field) ?? field);
}

/** The name of a record's class. A number is a place in the shard's own list of names, or else in `names`. */
export function labelOf(record: ShardRecord, field: string, names?: readonly string[]): string {
  const { fields } = record;
  const value = valueAt(fields, field) ?? valueAt(fields.json, field);
  const label = isObject(value) ? '' : String(value ?? '').trim();
  if (value === undefined)
    throw unusable(`it has no value in ${describe(field)} for a label. It has ${listed(fields)}`);
  if (label === '') throw unusable(`its ${field} must be one name or number, but is ${describe(value)}`);
  const list = typeof value === 'number' ? (statedClasses(record, field) ?? names) : undefined;
  const name = list ? list[value as number] : label;
  if (name !== undefined) return name.normalize();
  throw unusable(`its ${field} is ${label}, which is not the number of one of the ${list?.length} classes`);
}

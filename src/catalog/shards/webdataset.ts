// WebDataset's convention: neighbouring files of a tar whose names agree up to the first dot are one sample.
import { AudioError, corrupt, messageOf } from '../../common/errors.js';
import type { Cursor } from './cursor.js';
import { ambiguousAudio } from './fields.js';
import { leadsTo, type RecordRequest, type ShardRecord, textOrBytes } from './record.js';
import { TarReader } from './tar.js';

/** The extensions under which WebDataset stores whole numbers. */
const INTEGERS = /(^|\.)(cls2?|class|count|index|inx|id)$/;
/** Hidden files, such as those that macOS adds, WebDataset's own `__meta__`, and notes for people. */
const NO_SAMPLE = /(^|\/)(\.[^/]*|__\w+__|(readme|licen[cs]e)(\.(md|txt))?)$|^__\w+__\//i;

function valueOf(extension: string, bytes: Uint8Array): unknown {
  const value = textOrBytes(bytes);
  if (typeof value !== 'string') return value;
  if (/(^|\.)json$/.test(extension)) return parseJson(value);
  return INTEGERS.test(extension) && /^\s*-?\d{1,15}\s*$/.test(value) ? Number(value) : value;
}

/** Python writes NaN and Infinity, which JSON lacks. They become null. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(text.replace(/("(?:[^"\\]|\\.)*")|NaN|-?Infinity/g, (_, quoted?: string) => quoted ?? 'null'));
  }
}

/** The samples of a tar. Their fields are named by extension, and `__key__` is the rest of the name. */
export async function* readWebDataset(cursor: Cursor, request: RecordRequest): AsyncGenerator<ShardRecord, void> {
  const { wants, only, partFor, limits } = request;
  const tar = new TarReader(cursor, limits);
  const isNeeded = (extension: string): boolean =>
    !only || only.some((path) => extension === 'json' || leadsTo(extension, path.toLowerCase()));
  let record: ShardRecord | undefined;
  let [isWanted, audioExtension] = [false, ''];
  const extensions = new Set<string>();
  for (let member; (member = await tar.next());) {
    const { name, offset, size, isPlain } = member;
    const dot = name.indexOf('.', name.lastIndexOf('/') + 1);
    if (dot < 0 || NO_SAMPLE.test(name)) continue;
    const [key, extension] = [name.slice(0, dot), name.slice(dot + 1).toLowerCase()];
    if (record?.title !== key || extensions.has(extension)) {
      if (record && isWanted) yield record;
      record = { place: (record?.place ?? -1) + 1, title: key, fields: { __key__: key } };
      isWanted = wants(record.place);
      extensions.clear();
    }
    extensions.add(extension);
    if (!isWanted || !isNeeded(extension) || extension === '__proto__') continue;
    if (!isPlain) {
      const reason = `its ${extension} is a link or a sparse file. Make the tar with --dereference --hard-dereference`;
      record.failure = new AudioError('UNSUPPORTED', reason);
      continue;
    }
    const part = size > limits.bufferBytes ? undefined : partFor?.(extension, offset, size);
    if (part) {
      if (record.part) record.failure = ambiguousAudio([audioExtension, extension]);
      [record.part, audioExtension] = [part, extension];
      continue;
    }
    const bytes = await tar.content(size);
    try {
      record.fields[extension] = valueOf(extension, bytes);
    } catch (error) {
      record.failure = corrupt(`its ${extension} is not JSON (${messageOf(error)})`);
    }
  }
  if (record && isWanted) yield record;
}

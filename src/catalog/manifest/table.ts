import { describe } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import type { Fields } from '../entry.js';

/** What a manifest holds, in whichever format. */
export interface Table {
  columns: string[];
  records: { line: number; fields: Fields }[];
  /** What separates the cells, unless it is JSON. */
  delimiter?: string;
}

/** UrbanSound8K's column of paths. Its files are slices already, and lie in a folder for each fold. */
export const SLICE_COLUMN = 'slice_file_name';
/** What the column of paths is usually called. */
export const PATH_COLUMNS = ['path', 'file', 'filename', 'file_name', 'audio', 'audio_filepath', 'wav', SLICE_COLUMN];
/** The most columns that a message lists. */
const LISTED_COLUMNS = 12;

/** The error for a line that cannot be read, or could be read in two ways. */
export function badLine(line: number, problem: string): AudioError {
  return new AudioError('INVALID_ARGUMENT', `line ${line}: ${problem}`);
}

/** Whether two names of columns differ in no more than letter case and the marks between their words. */
export function isSameName(a: string, b: string): boolean {
  const plain = (name: string): string =>
    name
      .normalize()
      .toLowerCase()
      .replace(/[\s_-]/g, '');
  return plain(a) === plain(b);
}

/** Whether a value ends in an extension. */
export function looksLikeFile(value: unknown): boolean {
  return typeof value === 'string' && /[^.\s]\.(?=\d?[a-z])[a-z\d]{2,4}(\?\S*)?$/i.test(value);
}

/** The error for a manifest without a column that is needed. */
export function noSuchColumn(line: number, names: readonly string[], columns: readonly string[]): AudioError {
  const found =
    columns.slice(0, LISTED_COLUMNS).map(describe).join(', ') + (columns.length > LISTED_COLUMNS ? ', …' : '');
  if (names !== PATH_COLUMNS) return badLine(line, `there is no column ${describe(names[0])} among ${found}`);
  const fix = 'Name the column of paths with the audio option, or add a header';
  return badLine(line, `none of the columns ${found} is called ${names.join(', ')}. ${fix}`);
}

/** The column with this name, if there is one. */
export function findColumn({ columns, records }: Table, name: string): string | undefined {
  if (columns.includes(name)) return name;
  const [column, other] = columns.filter((each) => isSameName(each, name));
  if (other === undefined) return column;
  throw badLine(records[0].line, `both ${describe(column)} and ${describe(other)} could be the column ${name}`);
}

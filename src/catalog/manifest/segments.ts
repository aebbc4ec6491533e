// The columns that select a segment, and the ways in which people write times.
import { describe } from '../../common/arguments.js';
import type { RangeOptions } from '../../resource/options.js';
import { badLine, findColumn, type Table } from './table.js';

/** The unit of the columns that select a segment, or false if they only describe the file. */
export type SegmentUnit = 'seconds' | 'samples' | false;

const TIME_COLUMNS = ['offset', 'start', 'end', 'stop', 'duration'];
/** Its one mark may be a decimal mark, or separate the thousands. */
const TWO_WAYS = /^[1-9]\d{0,2}[.,]\d{3}$/;
const NUMBER = /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The mark that a number shows to be the decimal one, if it does. */
function decimalMarkOf(text: string): string | undefined {
  if (TWO_WAYS.test(text)) return undefined;
  const [last, other] = text.match(/[.,]/g)?.reverse() ?? [];
  return last === other ? undefined : last;
}

/** A function that gives the number in a cell, or else the reason why it has none. */
function numberReader({ records, delimiter }: Table, columns: string[]): (text: string) => number | string {
  const marks = new Set(
    records.flatMap(({ fields }) => columns.flatMap((name) => decimalMarkOf(String(fields[name])) ?? [])),
  );
  if (marks.size === 0) marks.add(delimiter === ';' ? ',' : '.').add('.');
  return (written) => {
    let text = written.replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, '');
    if (TWO_WAYS.test(text) && !marks.has(text[text.length - 4])) {
      return 'could have a decimal mark or a thousands separator. Write it with a decimal point and no separator';
    }
    if (/^[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*(?!\1)[.,]\d+$/.test(text)) text = text.replace(/[.,](?=.*[.,])/g, '');
    const parts = text.replace(',', '.').split(':');
    const isClock = /^\d+(:[0-5]\d){1,2}([.,]\d+)?$/.test(text);
    if (!isClock && !NUMBER.test(parts.join(':'))) return 'is not a time of 0 or more, such as 1.5 or 0:01:30.5';
    return parts.reduce((seconds, part) => seconds * 60 + Number(part), 0);
  };
}

/** Turns the times in `columns` into numbers. Those that are `needed` must be empty otherwise. */
function readTimes(table: Table, columns: string[], needed: (string | undefined)[]): void {
  const numberIn = numberReader(table, columns);
  for (const { line, fields } of table.records) {
    for (const name of columns) {
      const value: unknown = fields[name] ?? '';
      if (value === '' || (typeof value === 'number' && value >= 0)) continue;
      const time = numberIn(typeof value === 'object' ? '' : String(value).trim());
      if (typeof time === 'number') fields[name] = time;
      else if (needed.includes(name)) throw badLine(line, `its ${name}, ${describe(value)}, ${time}`);
    }
  }
}

/** The segment of each record, where it has one. It leaves the times in the records as numbers. */
export function readSegments(table: Table, unit: SegmentUnit | undefined): (RangeOptions | undefined)[] {
  const found = TIME_COLUMNS.map((name) => findColumn(table, name));
  const [offset, start, end, stop, duration] = found;
  const [from, to] = [offset ?? start, end ?? stop];
  const selects = unit !== false && from !== undefined;
  if (selects) {
    const { line } = table.records[0];
    const fix = 'or segments: false to read whole files';
    if (offset && start) throw badLine(line, `both ${offset} and ${start} could begin a segment. Rename one, ${fix}`);
    if (stop && !end && !unit) {
      throw badLine(
        line,
        `${from} and ${stop} may be in seconds or in samples. Pass segments: 'seconds' or 'samples', ${fix}`,
      );
    }
  }
  readTimes(
    table,
    found.filter((name) => name !== undefined),
    selects ? [from, to ?? duration] : [],
  );
  if (!selects) return [];
  return table.records.map(({ line, fields }) => {
    const [first, last, length] = [from, to, duration].map((name) =>
      name && typeof fields[name] === 'number' ? (fields[name] as number) : undefined,
    );
    if (first === undefined && last === undefined) return undefined;
    const begin = first ?? 0;
    if (last !== undefined && last < begin) throw badLine(line, `its ${to}, ${last}, is before its ${from}, ${begin}`);
    if (unit === 'samples')
      return { start: begin, stop: last ?? (length === undefined || to ? undefined : begin + length) };
    return { offset: begin, duration: last === undefined ? length : last - begin };
  });
}

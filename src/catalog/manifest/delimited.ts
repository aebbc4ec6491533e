// CSV and its kin, as spreadsheets, scripts and people save them.
import type { Options, parse } from 'csv-parse/sync';
import { describe } from '../../common/arguments.js';
import { badLine, isSameName, looksLikeFile, noSuchColumn, type Table } from './table.js';

/** csv-parse's parser, which is loaded on first use. */
export type ParseCsv = typeof parse;

interface Header {
  /** The number of its line. */
  line: number;
  delimiter: string;
  cells: string[];
  pathColumn: number;
}

interface Cells {
  /** The line on which they begin. */
  line: number;
  cells: string[];
}

const DELIMITERS = ['\t', ',', ';', '|'];
/** How far down the header may stand. */
const HEADER_LINES = 100;
const QUOTE_FIX = 'Put a cell that has quotation marks between two more, and double those inside it';

/** Good enough to recognise a line by, though it knows nothing of delimiters in quotes. */
function roughCells(line: string, delimiter: string): string[] {
  return line.split(delimiter).map((cell) =>
    cell
      .trim()
      .replace(/^"(.*)"$/, '$1')
      .trim(),
  );
}

const filled = (cells: string[]): number => cells.filter(Boolean).length;

/** The fullest line above the first row that names the column of paths. A title may do so too, but is shorter. */
function findHeader(lines: string[], pathNames: readonly string[]): Header {
  let header: Header | undefined;
  for (const [index, text] of lines.slice(0, HEADER_LINES).entries()) {
    if (header && looksLikeFile(roughCells(text, header.delimiter)[header.pathColumn])) break;
    const above = header;
    for (const delimiter of DELIMITERS) {
      const cells = roughCells(text, delimiter);
      const pathColumn = cells.findIndex((cell) => pathNames.some((name) => isSameName(name, cell)));
      // A row may have `wav` in a column of formats.
      const isRow = above && cells.some((cell) => looksLikeFile(cell) || /^[\d.,]+$/.test(cell));
      if (pathColumn < 0 || isRow || (header && filled(cells) <= filled(header.cells))) continue;
      header = { line: index + 1, delimiter, cells, pathColumn };
    }
  }
  if (header && !header.cells.some(looksLikeFile)) return header;
  const first = Math.max(
    0,
    lines.findIndex((text) => /[^\s,;]/.test(text)),
  );
  const [widest] = DELIMITERS.map((each) => roughCells(lines[first], each)).sort((a, b) => b.length - a.length);
  throw noSuchColumn(first + 1, pathNames, widest);
}

/** The records from the header on, or the line on which the quotation marks stop making sense. */
function parseLines(parseCsv: ParseCsv, lines: string[], header: Header, quoting: Options): Cells[] | number {
  const { delimiter } = header;
  const records: Cells[] = [];
  let line = header.line;
  const collect = (cells: string[]): null => {
    records.push({ line, cells: cells.map((cell) => cell.trim()) });
    line += cells.reduce((count, cell) => count + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
    return null;
  };
  const options = { delimiter, record_delimiter: '\n', relax_column_count: true, trim: delimiter !== '\t', ...quoting };
  try {
    parseCsv(lines.slice(header.line - 1).join('\n'), { ...options, on_record: collect });
  } catch (error) {
    if (!/^CSV_|QUOTE/.test(String((error as { code?: string }).code))) throw error;
    return line;
  }
  // Two lone marks make one well-formed cell of the rows between them.
  const isRow = (text: string): boolean => {
    const cells = roughCells(text, delimiter);
    return cells.length >= header.cells.length && (delimiter === '\t' || looksLikeFile(cells[header.pathColumn]));
  };
  const swallower = records.find((record, i) =>
    lines.slice(record.line, (records[i + 1]?.line ?? line) - 1).some(isRow),
  );
  return swallower?.line ?? records;
}

/** In CSV, quotation marks enclose cells. In TSV they do if a spreadsheet wrote it, but in Common Voice they are text. */
function parseRecords(parseCsv: ParseCsv, lines: string[], header: Header): Cells[] {
  const attempt = (quoting: Options): Cells[] | number => parseLines(parseCsv, lines, header, quoting);
  let records = attempt({});
  if (header.delimiter === '\t' && !lines[header.line - 1].includes('"')) {
    // A spreadsheet would not have enclosed a sentence that has no comma and no other mark.
    const isCommonVoice = header.cells.includes('sentence') && lines.some((text) => /\t"[^",\t]*"(\t|$)/.test(text));
    if (typeof records === 'number' || isCommonVoice) records = attempt({ quote: false });
  } else if (typeof records === 'number')
    records = attempt({ relax_quotes: true, rtrim: false, ltrim: header.delimiter !== '\t', trim: false });
  if (typeof records !== 'number') return records;
  throw badLine(records, `a quotation mark opens a cell, and none closes it on that row. ${QUOTE_FIX}`);
}

/** Reads a table whose header has one of `pathNames`. */
export function readDelimited(parseCsv: ParseCsv, text: string, pathNames: readonly string[]): Table {
  const lines = text.split('\n');
  const header = findHeader(lines, pathNames);
  const { delimiter } = header;
  const [{ cells: names }, ...rows] = parseRecords(parseCsv, lines, header);
  const columns = names.filter(Boolean);
  const twice = columns.find((name, i) => columns.indexOf(name) !== i);
  if (twice !== undefined) throw badLine(header.line, `two columns are called ${describe(twice)}`);
  const width = names.lastIndexOf(columns[columns.length - 1]) + 1;

  const records: Table['records'] = [];
  for (const { line, cells } of rows) {
    const isComment = cells[0].startsWith('#') && filled(cells) === 1 && width > 1;
    // Files that were joined have a header each.
    if (filled(cells) === 0 || isComment || names.every((name, i) => name === cells[i])) continue;
    if (cells.length < width || filled(cells.slice(width)) > 0) {
      const hint =
        cells.length > width ? `. Put a cell that has ${describe(delimiter)} in it between quotation marks` : '';
      throw badLine(
        line,
        `it has ${cells.length} cell${cells.length === 1 ? '' : 's'}, but the header on line ${header.line} has ${width}${hint}`,
      );
    }
    records.push({
      line,
      fields: Object.fromEntries(names.map((name, i) => [name, cells[i]]).filter(([name]) => name)),
    });
  }
  return { columns, records, delimiter };
}

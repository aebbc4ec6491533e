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

/** The ways to read a line as a header that names the column of paths, the fullest first. */
function headersAt(lines: string[], index: number, pathNames: readonly string[]): Header[] {
  return DELIMITERS.flatMap((delimiter) => {
    const cells = roughCells(lines[index], delimiter);
    const pathColumn = cells.findIndex((cell) => pathNames.some((name) => isSameName(name, cell)));
    return pathColumn < 0 ? [] : { line: index + 1, delimiter, cells, pathColumn };
  }).sort((a, b) => filled(b.cells) - filled(a.cells));
}

/**
 * The line that names the column of paths and has a file below that name. A title may have such a word too. Where no
 * file shows, as its name has no extension, it is the fullest such line.
 */
function findHeader(lines: string[], pathNames: readonly string[]): Header {
  const written = [...lines.slice(0, HEADER_LINES).keys()].filter((index) => /[^\s,;|]/.test(lines[index]));
  let header: Header | undefined;
  for (const [place, index] of written.entries()) {
    const [found] = headersAt(lines, index, pathNames);
    const isFirstRow = header && looksLikeFile(roughCells(lines[index], header.delimiter)[header.pathColumn]);
    if (isFirstRow && (!found || found.delimiter === header?.delimiter)) break;
    if (!found) continue;
    const below = roughCells(lines[written[place + 1]] ?? '', found.delimiter);
    const isAboveRow = looksLikeFile(below[found.pathColumn]);
    if (isAboveRow && !below.some((cell) => pathNames.some((name) => isSameName(name, cell)))) return found;
    // A row may have `wav` in a column of formats.
    const isRow = found.cells.some((cell) => looksLikeFile(cell) || (header && /^[\d.,]+$/.test(cell)));
    if (!isRow && (!header || filled(found.cells) > filled(header.cells))) header = found;
  }
  if (header) return header;
  const [first = 0] = written;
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
    // A spreadsheet encloses a sentence if it has a comma or a mark, and only then.
    const isUnlikeSheet = (text: string): boolean => /\t("[^",\t]*"(\t|$)|[^"\t]*,)/.test(text);
    const isEscaped = lines.some((text) => /\t"([^\t]*""|[^\t"]*$)/.test(text));
    const isCommonVoice = header.cells.includes('sentence') && !isEscaped && lines.some(isUnlikeSheet);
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

  // If the last column may be empty, an empty cell beyond it may be that column, pushed along by a stray delimiter.
  const mayEndEmpty = rows.some(({ cells }) => cells.length === names.length && filled(cells) > 0 && !cells[width - 1]);

  const records: Table['records'] = [];
  for (const { line, cells } of rows) {
    const isComment = cells[0].startsWith('#') && filled(cells) === 1 && width > 1;
    // Files that were joined have a header each.
    if (filled(cells) === 0 || isComment || names.every((name, i) => name === cells[i])) continue;
    const isPushed = mayEndEmpty && cells.length > names.length && cells[width - 1] !== '';
    if (cells.length < width || isPushed || filled(cells.slice(width)) > 0) {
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

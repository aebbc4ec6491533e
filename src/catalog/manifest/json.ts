import { describe } from '../../common/arguments.js';
import { messageOf } from '../../common/errors.js';
import type { Fields } from '../entry.js';
import { badLine, type Table } from './table.js';

const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Whether a manifest is JSON, whatever its extension. */
export function isJson(text: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*[{\]])/.test(text);
}

/** Python writes a missing number as `NaN`, which JSON lacks. */
function parse(text: string): unknown {
  const asNull = (match: string): string => (match === 'NaN' ? 'null' : match);
  return JSON.parse(text.includes('NaN') ? text.replace(/"(?:[^"\\\n]+|\\.)*"?|NaN/g, asNull) : text);
}

/** The rows of a manifest that is one JSON value: an array, an object around one array, or a single row. */
function rowsOfDocument(text: string): unknown[] | undefined {
  let value: unknown;
  try {
    value = parse(text);
  } catch (error) {
    if (/^\s*\{.*\}[ \t]*$/m.exec(text)?.index === 0) return undefined;
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    throw badLine(text.slice(0, position).split('\n').length, `it is not valid JSON (${messageOf(error)})`);
  }
  if (Array.isArray(value)) return value;
  const fields = Object.values(value as Fields);
  return fields.length === 1 && Array.isArray(fields[0]) ? fields[0] : [value];
}

function parseLine(text: string, line: number): unknown {
  try {
    return parse(text);
  } catch (error) {
    throw badLine(line, `it is not valid JSON (${messageOf(error)})`);
  }
}

/** Reads JSON Lines, or an array of objects. The `line` of an array's row is its number. */
export function readJson(text: string): Table {
  const values =
    rowsOfDocument(text) ?? text.split('\n').map((line, i) => (line.trim() ? parseLine(line, i + 1) : undefined));
  const columns = new Set<string>();
  const records = values.flatMap((fields, i) => {
    if (fields === undefined) return [];
    if (!isObject(fields)) throw badLine(i + 1, `a row must be an object, but this is ${describe(fields)}`);
    for (const name of Object.keys(fields)) columns.add(name);
    return { line: i + 1, fields };
  });
  return { columns: [...columns], records };
}

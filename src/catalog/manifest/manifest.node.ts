import { existsSync } from 'node:fs';
import { checkChoice, checkOptions, describe, invalidArgument } from '../../common/arguments.js';
import { AudioError, withSource } from '../../common/errors.js';
import { packagedFile } from '../../common/packaged-file.node.js';
import { openSourceSync, readWhole } from '../../source/open.js';
import { displayName, isUrlText, parseUrl } from '../../source/url.js';
import { withClasses } from '../catalog.js';
import type { Entry } from '../entry.js';
import { type ParseCsv, readDelimited } from './delimited.js';
import { isJson, readJson } from './json.js';
import type { ManifestCatalog, ManifestReadOptions } from './options.js';
import { locateFiles } from './paths.node.js';
import { readSegments } from './segments.js';
import { badLine, findColumn, looksLikeFile, noSuchColumn, PATH_COLUMNS, SLICE_COLUMN, type Table } from './table.js';
import { decodeText } from './text.js';

/** In a bundle there is no package to require, but the bundler has followed the import. */
function loadCsvParser(): ParseCsv | Promise<ParseCsv> {
  try {
    const require = process.getBuiltinModule('node:module').createRequire(packagedFile('tfio-worker.js') as string);
    return (require('csv-parse/sync') as { parse: ParseCsv }).parse;
  } catch {
    return import('csv-parse/sync').then(({ parse }) => parse);
  }
}

/** Hugging Face's audio column is an object with a path. */
const pathIn = (value: unknown): unknown => (value as { path?: unknown } | null)?.path ?? value;

function pathColumnOf(table: Table, names: readonly string[]): string {
  const { columns, records } = table;
  const found = [...new Set(names.flatMap((name) => findColumn(table, name) ?? []))];
  if (found.length === 0) throw noSuchColumn(records[0].line, names, columns);
  const withFiles = found.filter((name) => records.some(({ fields }) => looksLikeFile(pathIn(fields[name]))));
  const [column, ...others] = withFiles.length > 0 ? withFiles : found;
  for (const other of others) {
    const differing = records.find(({ fields }) => pathIn(fields[other]) !== pathIn(fields[column]));
    if (differing)
      throw badLine(
        differing.line,
        `both ${column} and ${other} could name its file. Choose one with the audio option`,
      );
  }
  return column;
}

/** The path in each record, which is left there with forward slashes. */
function readPaths(table: Table, column: string): string[] {
  return table.records.map(({ line, fields }) => {
    const value = pathIn(fields[column]);
    if (typeof value !== 'string' || value.trim() === '') {
      throw badLine(line, `its ${column} must be a path or URL, but is ${value ? describe(value) : 'empty'}`);
    }
    const path = isUrlText(value) ? value.trim() : value.trim().replaceAll('\\', '/');
    if (value === fields[column]) fields[column] = path;
    return path;
  });
}

function readLabels(table: Table, name: string): string[] {
  const column = findColumn(table, name);
  if (column === undefined) throw noSuchColumn(table.records[0].line, [name], table.columns);
  return table.records.map(({ line, fields: { [column]: value } }) => {
    const label = typeof value === 'object' || value === undefined ? '' : String(value).trim().normalize();
    if (label !== '') return label;
    throw badLine(
      line,
      `its ${column} must be one name or number, but is ${value?.length ? describe(value) : 'empty'}`,
    );
  });
}

function checkManifestOptions(options: ManifestReadOptions): void {
  checkOptions(options);
  for (const name of ['audio', 'label', 'encoding'] as const) {
    const value = options[name];
    if (value !== undefined && (typeof value !== 'string' || !value)) throw invalidArgument(name, 'a name', value);
  }
  if (options.segments !== undefined) checkChoice('segments', options.segments, ['seconds', 'samples', false]);
  if (options.classNames && !options.label)
    throw invalidArgument('label', 'the name of a column for classNames', undefined);
}

function checkLocation(name: string, value: unknown): string {
  const isUrl = Object.prototype.toString.call(value) === '[object URL]';
  if (isUrl || (typeof value === 'string' && value !== '')) return String(value);
  throw invalidArgument(name, 'a path or a URL', value);
}

/** The entries of a CSV, TSV or JSON Lines file. It gives a promise for one on a server, or where it has to wait. */
export function readManifest(
  path: string | URL,
  options: ManifestReadOptions,
): ManifestCatalog | Promise<ManifestCatalog> {
  checkManifestOptions(options);
  const manifest = checkLocation('the manifest', path);
  const root = options.root === undefined ? undefined : checkLocation('root', options.root);
  const isRemote = isUrlText(manifest) && !/^\s*file:/i.test(manifest);
  const name = isUrlText(manifest) ? displayName(parseUrl(manifest)) : manifest;

  const catalogOf = (bytes: Uint8Array, parseCsv: ParseCsv): ManifestCatalog => {
    try {
      const text = decodeText(bytes, options.encoding);
      const pathNames = options.audio ? [options.audio] : PATH_COLUMNS;
      const table = !text.trim() ? undefined : isJson(text) ? readJson(text) : readDelimited(parseCsv, text, pathNames);
      if (!table?.records.length) throw new AudioError('INVALID_ARGUMENT', 'it has no rows');
      const labels = options.label ? readLabels(table, options.label) : undefined;
      const column = pathColumnOf(table, pathNames);
      const paths = readPaths(table, column);
      let sources = locateFiles(paths, manifest, root);
      const isSliced = column === SLICE_COLUMN;
      if (isSliced && table.columns.includes('fold') && !existsSync(sources[0])) {
        const inFolds = table.records.map(({ fields }, i) => `fold${fields.fold}/${paths[i]}`);
        sources = locateFiles(inFolds, manifest, root);
      }
      const ranges = readSegments(table, options.segments ?? (isSliced ? false : undefined));
      const entries = table.records.map(({ fields }, i): Entry => ({
        source: sources[i],
        range: ranges[i],
        row: fields,
        label: labels?.[i],
      }));
      return labels ? withClasses(entries, options.classNames, name) : { entries };
    } catch (error) {
      throw withSource(error, name);
    }
  };
  const parser = loadCsvParser();
  if (isRemote || typeof parser !== 'function') {
    return readWhole(manifest, options).then(async (whole) => catalogOf(await whole.read(0, whole.size), await parser));
  }
  const file = openSourceSync(manifest, options);
  try {
    return catalogOf(file.readSync?.(0, file.size) as Uint8Array, parser);
  } finally {
    file.close();
  }
}

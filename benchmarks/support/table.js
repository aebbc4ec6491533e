import { availableParallelism, cpus, totalmem } from 'node:os';

/**
 * A Markdown table, padded so that it reads well in a terminal too. Columns of figures are aligned right.
 * @param {string[]} header
 * @param {(string | number)[][]} rows
 * @returns {string}
 */
export function markdownTable(header, rows) {
  const [titles, ...body] = [header, ...rows].map((row) =>
    header.map((_, column) => asCell(String(row[column] ?? ''))),
  );
  const widths = titles.map((title, column) => Math.max(3, title.length, ...body.map((row) => row[column].length)));
  const numeric = titles.map((_, column) => body.every((row) => /^([-+]?\d|NaN|–?$)/.test(row[column])));
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (numeric[column] ? ':' : '-'));
  return [titles, rule, ...body]
    .map((row) => row.map((cell, column) => cell[numeric[column] ? 'padStart' : 'padEnd'](widths[column])))
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');
}

/** @type {(text: string) => string} Keeps a file name from ending its cell or opening a tag or a link. */
const asCell = (text) => text.replace(/\p{Cc}/gu, ' ').replace(/[\\|<]|(?<=\])\(/g, '\\$&');

/** @returns {string} The machine and runtime, to print beside any figures. */
export function hardwareLine() {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const system = `${process.platform} ${process.arch}, Node ${process.versions.node}`;
  return `${cpus()[0]?.model.trim() ?? 'Unknown processor'}, ${availableParallelism()} cores, ${memory}, ${system}`;
}

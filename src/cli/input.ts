import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { spool } from '#platform/source/spool';
import { isRemote } from '../pool/sources.js';
import { fallBack, type StandIn } from '../resource/fallback/fallback.js';
import type { LoadOptions } from '../resource/options.js';
import { ReadableResource } from '../resource/resource.js';
import type { OpenSource } from '../source/byte-source.js';
import { drive, driveSync } from '../source/drive.js';
import type { Parser } from '../source/input.js';
import { type AudioSource, openSource } from '../source/open.js';
import { usageError } from './terminal.js';

type Use<T> = (source: OpenSource, options: LoadOptions) => Promise<T>;

/** What an argument stands for: standard input, a named pipe, or else a path or URL. */
export async function sourceOf(argument: string): Promise<AudioSource> {
  if (argument === '-' || argument === '/dev/stdin') {
    if (process.stdin.isTTY) throw usageError('standard input is a terminal. Pipe a file in, or name one');
    return spool(process.stdin, 'standard input');
  }
  const stats = await stat(argument).catch(() => undefined);
  return stats?.isFIFO() ? spool(createReadStream(argument), argument) : argument;
}

/** Lends `source` to `use`, or with the `fallback` option what ffmpeg makes of it if we would refuse it. */
async function withDecodable<T>(source: OpenSource, options: LoadOptions, use: Use<T>): Promise<T> {
  let standIn: StandIn | undefined;
  try {
    const probing = { ...options, strict: false, onWarning: () => {} };
    if (options.fallback) await parse(source, ReadableResource.openFirstFormat(source, probing));
  } catch (error) {
    standIn = await fallBack(error, source, options);
  }
  try {
    return await use(standIn?.source ?? source, standIn?.options ?? options);
  } finally {
    standIn?.source.close();
  }
}

/**
 * Lends an opened source to `use`, with the options to decode it by.
 *
 * @param readsAll Whether all of it will be decoded. A local file is then worth scanning for an exact index, however large.
 */
export async function withOpened<T>(
  source: AudioSource,
  readsAll: boolean,
  options: LoadOptions,
  use: Use<T>,
): Promise<T> {
  const opened = await openSource(source);
  const isUrl = typeof source === 'string' && isRemote(source);
  const lent = {
    name: opened.name,
    size: opened.size,
    scanBudget: readsAll && !isUrl ? Infinity : opened.scanBudget,
    read: opened.read.bind(opened),
    readSync: opened.readSync?.bind(opened),
    close: () => {},
  };
  try {
    return await withDecodable(lent, options, use);
  } finally {
    opened.close();
  }
}

/** Runs a parser, without a trip to Node's I/O threads where the source allows. */
export function parse<T>(source: OpenSource, parser: Parser<T>): T | Promise<T> {
  return source.readSync ? driveSync(source, parser) : drive(source, parser);
}

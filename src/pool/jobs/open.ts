import { readSmallFile } from '#platform/pool/jobs/small-file';
import { readFilePart } from '#platform/source/file-part';
import { fallBack } from '../../resource/fallback/fallback.js';
import { ReadableResource } from '../../resource/resource.js';
import { LOCAL_SCAN_BUDGET } from '../../source/cached.js';
import { drive, driveSync } from '../../source/drive.js';
import type { Parser } from '../../source/input.js';
import { MEMORY_SCAN_BUDGET, MemorySource } from '../../source/memory.js';
import type { OpenSource } from '../../source/byte-source.js';
import { openSource, readWhole } from '../../source/open.js';
import { isUrlText } from '../../source/url.js';
import type { JobOptions, TaskSource } from '../job.js';
import { release } from '../release.js';
import { isFile, isRemote } from '../sources.js';

/** A resource with the means to read it. */
export interface OpenedResource {
  resource: ReadableResource;
  /** The bytes that it reads. */
  source: OpenSource;
  /** Runs one of the resource's parsers. */
  run<T>(parser: Parser<T>): T | Promise<T>;
  /** Whether it reads what ffmpeg made of the source, which each thread would have to make anew. */
  isStandIn: boolean;
  /** The bytes that it holds in memory or in a temporary file. */
  heldBytes: number;
  close(): void;
}

/** Bytes that are freed when they are closed. */
const ownedSource = (bytes: Uint8Array, name?: string): OpenSource =>
  Object.assign(new MemorySource(bytes, name), { close: () => release(bytes) });

async function openBytes(
  { source, part, name }: TaskSource,
  options: JobOptions,
  isPart: boolean,
): Promise<OpenSource> {
  if (part) return ownedSource(readFilePart(source as string, part), name);
  if (options.openUrl && isRemote(source)) return options.openUrl(source as string, isPart);
  // A file that is wanted whole is read into memory, so that it is indexed as exactly as its bytes would be.
  const most = isPart ? LOCAL_SCAN_BUDGET : MEMORY_SCAN_BUDGET;
  const isPath = typeof source === 'string' && !isUrlText(source) && isFile(source);
  const bytes = isPath ? readSmallFile(source, most) : undefined;
  if (bytes) return ownedSource(bytes, source as string);
  return (isPart || isPath ? openSource : readWhole)(source, options);
}

function owning(source: OpenSource, resource: ReadableResource, waits: boolean, isStandIn = false): OpenedResource {
  const run: OpenedResource['run'] = (parser) => (waits ? drive : driveSync)(source, parser);
  const close = (): void => {
    resource.close();
    source.close();
  };
  const heldBytes = isStandIn || source.scanBudget === MEMORY_SCAN_BUDGET ? source.size : 0;
  return { resource, source, run, close, isStandIn, heldBytes };
}

/** Opens a source for a job. With `isPart`, little more is fetched than what is then read. */
export async function openResource(given: TaskSource, options: JobOptions, isPart: boolean): Promise<OpenedResource> {
  const opened = await openBytes(given, options, isPart);
  const waits = isRemote(given.source);
  try {
    return owning(opened, await (waits ? drive : driveSync)(opened, ReadableResource.open(opened, options)), waits);
  } catch (error) {
    // The next task with this key may want another range.
    const needed = given.key === undefined ? options : {};
    const { source, resource } = await fallBack(error, opened, options, needed).finally(() => opened.close());
    return owning(source, resource, false, true);
  }
}

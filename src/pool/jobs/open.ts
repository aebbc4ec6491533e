import { readSmallFile } from '#platform/pool/jobs/small-file';
import type { LoadOptions } from '../../resource/decode.js';
import { ReadableResource } from '../../resource/resource.js';
import { LOCAL_SCAN_BUDGET } from '../../source/cached.js';
import { drive, driveSync } from '../../source/drive.js';
import type { Parser } from '../../source/input.js';
import { MEMORY_SCAN_BUDGET, MemorySource } from '../../source/memory.js';
import type { OpenSource } from '../../source/byte-source.js';
import { type AudioSource, openSource, readWhole } from '../../source/open.js';
import { isUrlText } from '../../source/url.js';
import { release } from '../release.js';
import { isFile, isRemote } from '../sources.js';

/** A resource with the means to read it. */
export interface OpenedResource {
  resource: ReadableResource;
  /** Runs one of the resource's parsers. */
  run<T>(parser: Parser<T>): T | Promise<T>;
  close(): void;
}

async function openBytes(source: AudioSource, options: LoadOptions, isPart: boolean): Promise<OpenSource> {
  // A file that is wanted whole is read into memory, so that it is indexed as exactly as its bytes would be.
  const most = isPart ? LOCAL_SCAN_BUDGET : MEMORY_SCAN_BUDGET;
  const isPath = typeof source === 'string' && !isUrlText(source) && isFile(source);
  const bytes = isPath ? readSmallFile(source, most) : undefined;
  if (bytes) return Object.assign(new MemorySource(bytes, source as string), { close: () => release(bytes) });
  return (isPart || isPath ? openSource : readWhole)(source, options);
}

/** Opens a source for a job. With `isPart`, little more is fetched than what is then read. */
export async function openResource(
  source: AudioSource,
  options: LoadOptions,
  isPart: boolean,
): Promise<OpenedResource> {
  const opened = await openBytes(source, options, isPart);
  const run: OpenedResource['run'] = (parser) => (isRemote(source) ? drive(opened, parser) : driveSync(opened, parser));
  try {
    const resource = await run(ReadableResource.open(opened, options));
    const close = (): void => {
      resource.close();
      opened.close();
    };
    return { resource, run, close };
  } catch (error) {
    opened.close();
    throw error;
  }
}

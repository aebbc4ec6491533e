// Opens a shard, and tells its format from its first bytes.
import { gunzip } from '#platform/catalog/shards/gzip';
import { spool } from '#platform/source/spool';
import { hasText, leadingZeros } from '../../common/bytes.js';
import { AudioError, corrupt } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import type { OpenSource } from '../../source/byte-source.js';
import { openSource, openSourceOrStream, type SourceOptions } from '../../source/open.js';
import { chunksOf, type Cursor, FlowingCursor, SeekingCursor } from './cursor.js';
import type { ShardFile } from './files.js';
import { PARQUET_MAGIC, readParquet } from './parquet.js';
import type { RecordRequest, ShardRecord } from './record.js';
import { readSummary } from './summary.js';
import { isTarHeader, TAR_BLOCK } from './tar.js';
import { isRecordHeader, readTfRecord } from './tfrecord.js';
import { readWebDataset } from './webdataset.js';

type Records = AsyncGenerator<ShardRecord, void>;

const GZIP_MAGIC = '\x1f\x8b\x08';

/** The records as a shard's summary has them, if that has the fields that are needed and still holds. */
async function summarised(source: OpenSource, { only, limits }: RecordRequest): Promise<ShardRecord[] | undefined> {
  const summary = only && (await readSummary(new SeekingCursor(source), limits));
  if (summary?.bytes !== source.size) return undefined;
  if (!summary.labels.every((fields) => only?.every((name) => Object.hasOwn(fields, name)))) return undefined;
  return summary.labels.map((fields, place) => ({ place, title: `clip ${place}`, fields }));
}

/** Parquet is read from its end, so what cannot seek goes to a temporary file. */
async function* readSpooled(cursor: Cursor, name: string, request: RecordRequest): Records {
  const source = await openSource(await spool(chunksOf(cursor), name));
  try {
    yield* readParquet(source, request);
  } finally {
    source.close();
  }
}

async function* readAny(cursor: Cursor, name: string, request: RecordRequest, isUnpacked = false): Records {
  const head = await cursor.peek(TAR_BLOCK);
  const source = cursor instanceof SeekingCursor ? cursor.source : undefined;
  if (isTarHeader(head) || leadingZeros(head) === TAR_BLOCK) {
    const records = source && (await summarised(source, request));
    yield* records?.filter(({ place }) => request.wants(place)) ?? readWebDataset(cursor, request);
  } else if (isRecordHeader(head)) yield* readTfRecord(cursor, request);
  else if (hasText(head, 0, PARQUET_MAGIC)) {
    yield* source ? readParquet(source, request) : readSpooled(cursor, name, request);
  } else if (hasText(head, 0, GZIP_MAGIC) && !isUnpacked) {
    const unpacked = new FlowingCursor(gunzip(chunksOf(cursor)));
    try {
      yield* readAny(unpacked, name, { ...request, partFor: undefined }, true);
    } finally {
      unpacked.close();
    }
  } else if (head.length === 0) {
    // Only a TFRecord file without records has no bytes.
    if (!/\.tfrec/i.test(name)) throw corrupt('it is cut off: it is empty');
  } else if (hasText(head, 0, 'version https://git-lfs')) {
    throw new AudioError('UNKNOWN_FORMAT', 'it is a Git LFS pointer, not a shard. Fetch it with git lfs pull');
  } else if (head.length < TAR_BLOCK && /\.(tar|tgz|tfrec|parquet)/i.test(name)) {
    throw corrupt(`it is cut off, or is no shard: it has only ${head.length} bytes`);
  } else throw new AudioError('UNKNOWN_FORMAT', 'it is not a tar, Parquet or TFRecord file, nor one of those in gzip');
}

/** The records of a shard that a request asks for. */
export async function* readRecords(
  file: ShardFile,
  request: Omit<RecordRequest, 'limits'>,
  options: SourceOptions,
): Records {
  const opened = await openSourceOrStream(file.source, options);
  const cursor = 'size' in opened ? new SeekingCursor(opened) : new FlowingCursor(opened);
  try {
    yield* readAny(cursor, file.name, { ...request, limits: resolveLimits(options.limits) });
  } finally {
    cursor.close();
  }
}

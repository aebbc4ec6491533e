// Parquet through hyparquet, one row group at a time.
import type { AsyncBuffer, Compressors, FileMetaData, RowGroup } from 'hyparquet';
import { gunzipWhole } from '#platform/catalog/shards/gzip';
import { hasText } from '../../common/bytes.js';
import { AudioError, corrupt, messageOf } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import type { OpenSource } from '../../source/byte-source.js';
import { leadsTo, narrowed, type RecordRequest, type ShardRecord } from './record.js';

/** A Parquet file starts and ends with this. */
export const PARQUET_MAGIC = 'PAR1';
/** What is fetched in the hope of getting the whole footer. */
const FOOTER_GUESS = 2 ** 16;
const CODECS = ['UNCOMPRESSED', 'SNAPPY', 'GZIP', 'ZSTD'];

/** The names of each ClassLabel column, from the features that Hugging Face's `datasets` describes in the footer. */
function classesOf(metadata: FileMetaData): Map<string, string[]> {
  const text = metadata.key_value_metadata?.find(({ key }) => key === 'huggingface')?.value;
  try {
    const features: Record<string, { _type?: string; names?: unknown[] }> = JSON.parse(text ?? '').info.features;
    return new Map(
      Object.entries(features).flatMap(([name, { _type, names }]) =>
        _type === 'ClassLabel' && names ? [[name, names.map(String)]] : [],
      ),
    );
  } catch {
    return new Map();
  }
}

/** A value with numbers for its 64-bit integers, and with bytes of its own, which do not keep a whole page alive. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return narrowed(value);
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice();
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, plain(field)]));
}

function checkGroup(group: RowGroup, columns: string[], { limits }: RecordRequest): void {
  const chunks = group.columns.flatMap(({ meta_data: chunk }) =>
    chunk && columns.includes(chunk.path_in_schema[0]) ? [chunk] : [],
  );
  const { codec } = chunks.find((chunk) => !CODECS.includes(chunk.codec)) ?? {};
  if (codec) throw new AudioError('UNSUPPORTED', `it is compressed with ${codec}. Write it with snappy, zstd or gzip`);
  const size = chunks.reduce((sum, chunk) => sum + Number(chunk.total_uncompressed_size), 0);
  checkLimit(limits, 'bufferBytes', size, 'The size of a row group, which is read whole,');
}

/** hyparquet's errors have no types, so all that is not a failure of the source counts as damage. */
async function parsed<T>(what: string, parse: () => Promise<T>): Promise<T> {
  try {
    return await parse();
  } catch (cause) {
    if (cause instanceof AudioError) throw cause;
    const code = /unsupported|not supported/.test(messageOf(cause)) ? 'UNSUPPORTED' : 'CORRUPT';
    throw new AudioError(code, `${what} cannot be read (${messageOf(cause)})`, { cause });
  }
}

/** The rows of a Parquet file. */
export async function* readParquet(source: OpenSource, request: RecordRequest): AsyncGenerator<ShardRecord, void> {
  const { wants, only, limits } = request;
  const { size } = source;
  if (size < 12 || !hasText(await source.read(size - 4, 4), 0, PARQUET_MAGIC)) {
    throw corrupt('it is cut off: it stops without the footer that ends a Parquet file', size);
  }
  const [hyparquet, { decompress }] = await Promise.all([import('hyparquet'), import('fzstd')]);
  const compressors: Compressors = {
    GZIP: gunzipWhole,
    ZSTD: (bytes, length) => decompress(bytes, new Uint8Array(length)),
  };
  const file: AsyncBuffer = {
    byteLength: size,
    async slice(start, end = size) {
      if (!(start >= 0 && start <= end && end <= size)) throw corrupt('its footer points outside the file');
      checkLimit(limits, 'bufferBytes', end - start, 'The size of a part of the Parquet file');
      const bytes = await source.read(start, end - start);
      return (bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer as ArrayBuffer;
    },
  };
  const { metadata, names } = await parsed('its footer', async () => {
    const metadata = await hyparquet.parquetMetadataAsync(file, { initialFetchSize: FOOTER_GUESS });
    return { metadata, names: hyparquet.parquetSchema(metadata).children.map(({ element }) => element.name) };
  });
  const needed = names.filter((name) => only?.some((path) => leadsTo(name, path)) ?? true);
  // If a field is missing, the message lists the others.
  const columns = only?.length && needed.length === 0 ? names : needed;
  const classes = classesOf(metadata);
  let rowEnd = 0;
  for (const group of metadata.row_groups) {
    const rowStart = rowEnd;
    rowEnd += Number(group.num_rows);
    checkLimit(limits, 'indexEntries', rowEnd, 'The number of rows');
    let rows: unknown[] | undefined;
    for (let place = rowStart; place < rowEnd; place++) {
      if (!wants(place)) continue;
      if (!rows && columns.length > 0) {
        checkGroup(group, columns, request);
        const range = { file, metadata, compressors, columns, rowStart, rowEnd, utf8: false };
        rows = await parsed(`rows ${rowStart} to ${rowEnd - 1}`, () => hyparquet.parquetReadObjects(range));
      }
      yield { place, title: `row ${place}`, fields: plain(rows?.[place - rowStart] ?? {}) as object, classes };
    }
  }
}

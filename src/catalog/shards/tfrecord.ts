// A TFRecord file is a row of records, each a 64-bit length, its checksum, the data and the data's checksum.
import { u32le, u64le } from '../../common/bytes.js';
import { AudioError, corrupt } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import { defineReflectedCrc } from '../../formats/crc.js';
import type { Cursor } from './cursor.js';
import { parseExample } from './example.js';
import type { RecordRequest, ShardRecord } from './record.js';

const [LENGTH_BYTES, CHECKSUM_BYTES] = [8, 4];
const HEADER_BYTES = LENGTH_BYTES + CHECKSUM_BYTES;
const MASK = 0xa282ead8;
/** Castagnoli's. */
const crc32c = defineReflectedCrc(0x82f63b78);

/** Whether the first `length` bytes are followed by their CRC-32C, which is stored rotated and with a constant added. */
function hasChecksum(bytes: Uint8Array, length: number): boolean {
  const crc = crc32c(bytes.subarray(0, length));
  return (((crc >>> 15) | (crc << 17)) + MASK) >>> 0 === u32le(bytes, length);
}

/** Whether bytes begin with a record's length and its checksum. */
export function isRecordHeader(bytes: Uint8Array): boolean {
  return bytes.length >= HEADER_BYTES && hasChecksum(bytes, LENGTH_BYTES);
}

function contentOf(bytes: Uint8Array, length: number): Pick<ShardRecord, 'fields' | 'failure'> {
  if (!hasChecksum(bytes, length)) return { fields: {}, failure: corrupt('it is damaged: its checksum is wrong') };
  try {
    return { fields: parseExample(bytes.subarray(0, length)) };
  } catch (failure) {
    if (!(failure instanceof AudioError)) throw failure;
    return { fields: {}, failure };
  }
}

/** The tf.Examples of a TFRecord file. */
export async function* readTfRecord(cursor: Cursor, request: RecordRequest): AsyncGenerator<ShardRecord, void> {
  const { wants, only, limits } = request;
  for (let place = 0; ; place++) {
    const [offset, title] = [cursor.position, `record ${place}`];
    const cutOff = (): AudioError => corrupt(`it is cut off: it stops inside ${title}`, cursor.position);
    const header = await cursor.read(HEADER_BYTES);
    if (header.length === 0) return;
    if (header.length < HEADER_BYTES) throw cutOff();
    if (!isRecordHeader(header)) throw corrupt(`the length of ${title} is damaged: its checksum is wrong`, offset);
    const length = u64le(header, 0);
    const size = length + CHECKSUM_BYTES;
    if (!wants(place) || only?.length === 0) {
      if ((await cursor.skip(size)) < size) throw cutOff();
      if (wants(place)) yield { place, title, fields: {} };
      continue;
    }
    checkLimit(limits, 'bufferBytes', length, `The size of ${title}`);
    const bytes = await cursor.read(size);
    if (bytes.length < size) throw cutOff();
    yield { place, title, ...contentOf(bytes, length) };
  }
}

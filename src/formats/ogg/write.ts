import { crc32 } from '../crc.js';
import { concatenate } from '../file-bytes.js';

const FLAGS_OFFSET = 5;
const GRANULE_OFFSET = 6;
const SEQUENCE_OFFSET = 18;
const CRC_OFFSET = 22;
const SEGMENT_COUNT_OFFSET = 26;
/** A lacing value below this ends a packet. */
const FULL_SEGMENT = 255;

const sum = (values: Uint8Array): number => values.reduce((total, value) => total + value, 0);

function lacingAt(file: Uint8Array, page: number): Uint8Array {
  const start = page + SEGMENT_COUNT_OFFSET + 1;
  return file.subarray(start, start + file[start - 1]);
}

function seal(page: Uint8Array): void {
  page.fill(0, CRC_OFFSET, CRC_OFFSET + 4);
  new DataView(page.buffer).setUint32(CRC_OFFSET, crc32(page, 0, page.length), true);
}

/**
 * When all of a short clip lies on one page, its one granule position can be read as trimming either end, and FFmpeg
 * gets the length wrong. This moves the first packet, which decodes to no samples, to a page of its own at position 0.
 */
export function splitLoneAudioPage(file: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  // The audio starts on a fresh page after three header packets.
  let start = 0;
  for (let headers = 0; headers < 3;) {
    const lacing = lacingAt(file, start);
    headers += lacing.filter((value) => value < FULL_SEGMENT).length;
    start += SEGMENT_COUNT_OFFSET + 1 + lacing.length + sum(lacing);
  }
  const lacing = lacingAt(file, start);
  const body = file.subarray(start + SEGMENT_COUNT_OFFSET + 1 + lacing.length);
  const segments = lacing.findIndex((value) => value < FULL_SEGMENT) + 1;
  if (body.length > sum(lacing) || segments === lacing.length) return file;

  const header = file.subarray(start, start + SEGMENT_COUNT_OFFSET);
  const size = sum(lacing.subarray(0, segments));
  const first = concatenate([header, [segments], lacing.subarray(0, segments), body.subarray(0, size)]);
  const last = concatenate([header, [lacing.length - segments], lacing.subarray(segments), body.subarray(size)]);
  first[FLAGS_OFFSET] = 0;
  first.fill(0, GRANULE_OFFSET, GRANULE_OFFSET + 8);
  last[SEQUENCE_OFFSET]++;
  seal(first);
  seal(last);
  return concatenate([file.subarray(0, start), first, last]);
}

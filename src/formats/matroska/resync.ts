import { u32be } from '../../common/bytes.js';
import { BATCH_BYTES, type Input, type Parser } from '../../source/input.js';
import { elementAt, MAX_HEADER_SIZE } from './ebml.js';
import { Id } from './ids.js';

/** An element's header, and that of its first child. */
const EVIDENCE_BYTES = 2 * MAX_HEADER_SIZE;
/** The children of the EBML header have IDs from 0x4200 to 0x42FF. */
const EBML_CHILD_PREFIX = 0x42;

/** Whether a Cluster or another file starts at `at`. The ID alone would turn up by chance in 2 GiB of video. */
export function startsAfresh(bytes: Uint8Array, at: number): boolean {
  const id = u32be(bytes, at);
  if (id !== Id.Cluster && id !== Id.EBML) return false;
  const element = elementAt(bytes, at);
  const child = element && elementAt(bytes, element.start);
  if (!child || child.end > element.end || child.end - child.start > 8) return false;
  return id === Id.EBML ? child.id >> 8 === EBML_CHILD_PREFIX : child.id === Id.Timestamp || child.id === Id.CRC32;
}

/** Looks through one batch for a Cluster or another file. `isOver` once that, `limit` or the end has been reached. */
export function* resync(input: Input, from: number, limit: number): Parser<{ offset: number; isOver: boolean }> {
  const bytes = yield* input.read(from, BATCH_BYTES, EVIDENCE_BYTES);
  const isLast = bytes.length < EVIDENCE_BYTES;
  const searched = Math.min(limit - from, isLast ? bytes.length : bytes.length - EVIDENCE_BYTES + 1);
  for (let at = 0; at < searched; at++) {
    if (bytes[at] >> 4 === 1 && startsAfresh(bytes, at)) return { offset: from + at, isOver: true };
  }
  return { offset: from + searched, isOver: isLast || from + searched === limit };
}

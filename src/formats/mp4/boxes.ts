import { u32be, u64be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import { BATCH_BYTES, Input, type Parser, PROBE_BYTES } from '../../source/input.js';

export const BOX_HEADER_SIZE = 8;
const LARGE_HEADER_SIZE = 16;
/** The version and flags that start a full box. */
export const FULL_BOX_SIZE = 4;

/** Where a box lies. */
export interface Box {
  type: string;
  start: number;
  /** Where its content starts. */
  body: number;
  /** Infinity for a box of size 0, which runs to the end of whatever holds it. */
  end: number;
}

/** The header at `at` of bytes that stand at `origin`. */
function parseBox(bytes: Uint8Array, at: number, origin = 0): Box | undefined {
  const size = u32be(bytes, at);
  const headerSize = size === 1 ? LARGE_HEADER_SIZE : BOX_HEADER_SIZE;
  const length = size === 1 ? u64be(bytes, at + BOX_HEADER_SIZE) : size || Infinity;
  if (at + headerSize > bytes.length || length < headerSize) return undefined;
  const start = origin + at;
  const type = String.fromCharCode(bytes[at + 4], bytes[at + 5], bytes[at + 6], bytes[at + 7]);
  return { type, start, body: start + headerSize, end: start + length };
}

/** The box at `offset`, if what stands there looks like one. */
export function* boxAt(input: Input, offset: number): Parser<Box | undefined> {
  let head = yield* input.read(offset, BOX_HEADER_SIZE);
  if (u32be(head, 0) === 1) head = yield* input.read(offset, LARGE_HEADER_SIZE);
  const box = parseBox(head, 0, offset);
  return box && /^[ -~©]{4}$/.test(box.type) ? box : undefined;
}

/** An input that holds the start of one box, and answers from there without asking the driver. */
class HeldInput extends Input {
  constructor(
    { size, scanBudget, limits }: Input,
    private readonly start: number,
    private readonly held: Uint8Array,
  ) {
    super(size, scanBudget, limits);
  }

  override *read(offset: number, length: number, atLeast = length): Parser<Uint8Array> {
    const at = offset - this.start;
    const isHeld = at >= 0 && at + length <= this.held.length;
    return isHeld ? this.held.subarray(at, at + length) : yield* super.read(offset, length, atLeast);
  }
}

/** The same input, quicker for the many small reads in `box`. They are much of the cost of a short clip. */
export function* holding(input: Input, { body, end }: Box): Parser<Input> {
  return new HeldInput(input, body, yield* input.read(body, Math.min(end - body, BATCH_BYTES)));
}

/** The boxes inside one that is too large to read whole. */
export function* boxesIn(input: Input, parent: Pick<Box, 'body' | 'end'>): Parser<Box[]> {
  const boxes: Box[] = [];
  for (let at = parent.body; at + BOX_HEADER_SIZE <= parent.end;) {
    const from = at;
    const bytes = yield* input.read(from, Math.min(PROBE_BYTES, parent.end - from));
    for (let box; (box = parseBox(bytes, at - from, from));) {
      at = box.end;
      box.end = Math.min(at, parent.end);
      boxes.push(box);
    }
    if (at === from) break;
    checkLimit(input.limits, 'indexEntries', boxes.length, 'The number of boxes');
  }
  return boxes;
}

/** The first box at the end of a path of types below `parent`. */
export function* descend(input: Input, parent: Box, ...path: string[]): Parser<Box | undefined> {
  let box: Box | undefined = parent;
  for (const type of path) box = box && (yield* boxesIn(input, box)).find((child): boolean => child.type === type);
  return box;
}

/** A copy of a box's content. */
export function* readBody(input: Input, { type, body, end }: Box): Parser<Uint8Array> {
  return new Uint8Array(
    yield* input.readWhole(body, Math.min(end, Math.max(body, input.size)) - body, `the ${type} box`),
  );
}

/** The type and content of each box in `bytes`. */
export function* childrenOf(bytes: Uint8Array): Generator<[type: string, body: Uint8Array]> {
  for (let at = 0, box; (box = parseBox(bytes, at)); at = box.end) yield [box.type, bytes.subarray(box.body, box.end)];
}

/** The content of the first box at the end of a path of types. */
export function findBox(bytes: Uint8Array | undefined, ...path: string[]): Uint8Array | undefined {
  for (const type of path) {
    if (!bytes) break;
    let box = parseBox(bytes, 0);
    while (box && box.type !== type) box = parseBox(bytes, box.end);
    bytes = box && bytes.subarray(box.body, box.end);
  }
  return bytes;
}

/** A field that has 64 bits in version 1 of its box, and 32 in version 0. */
export function versionedField(box: Uint8Array, at: number): number {
  return box[0] === 1 ? u64be(box, at) : u32be(box, at);
}

/** Where the field after the creation and modification times stands, in `mvhd`, `tkhd` and `mdhd`. */
export const afterTimes = (box: Uint8Array): number => (box[0] === 1 ? 20 : 12);

/** The count at `at`, once the entries after it are known to be there. */
export function entryCount(box: Uint8Array, type: string, entrySize: number, at = FULL_BOX_SIZE): number {
  const count = u32be(box, at);
  if (count > 0 && at + 4 + count * entrySize > box.length) {
    throw corrupt(`The MP4 ${type} box declares ${count} entries, more than it holds`);
  }
  return count;
}

import { corrupt, unsupported } from '../../common/errors.js';
import type { Input, Parser } from '../../source/input.js';
import type { OpenContext } from '../format.js';
import { type Element, elementAt, Master, MAX_HEADER_SIZE } from './ebml.js';
import { Id, SEGMENT_METADATA } from './ids.js';

/** What stands before a Segment's Clusters. */
export interface SegmentHeader {
  docType: string;
  /** Its SeekHead, Info, Tracks and Tags, as far as it has them, by ID. */
  metadata: Map<number, Master>;
  /** Where the Clusters start. */
  start: number;
  /** Where the Segment ends; Infinity if the writer did not know. */
  end: number;
}

const WANTED: number[] = [Id.SeekHead, Id.Info, Id.Tracks, Id.Tags];
/** Larger Tags hold pictures, or statistics for thousands of chapters. */
const MAX_OPTIONAL_BYTES = 2 ** 20;
const HEADER = 'the Matroska header';

function* readElement(input: Input, offset: number): Parser<Element | undefined> {
  return elementAt(yield* input.read(offset, MAX_HEADER_SIZE), 0, offset);
}

function* readMaster(input: Input, { start, end }: Element, depth: number): Parser<Master> {
  if (end === Infinity) throw corrupt('A Matroska header element has no size', start);
  return new Master(yield* input.readWhole(start, end - start, HEADER), input.limits, depth);
}

/** Reads the EBML header, and the Segment up to its first Cluster. */
export function* readSegmentHeader({ input, start }: OpenContext): Parser<SegmentHeader> {
  const ebml = yield* readElement(input, start);
  if (!ebml) throw corrupt(`The file is cut off or damaged in ${HEADER}`, start);
  const docType = (yield* readMaster(input, ebml, 1)).text(Id.DocType) || 'matroska';
  if (docType !== 'matroska' && docType !== 'webm') throw unsupported(`EBML of type ${JSON.stringify(docType)}`);
  let segment = yield* readElement(input, ebml.end);
  while (segment?.id === Id.Void && segment.end < Infinity) segment = yield* readElement(input, segment.end);
  if (segment?.id !== Id.Segment) throw corrupt('The Matroska file has no Segment: it is cut off or damaged', ebml.end);

  const metadata = new Map<number, Master>();
  function* keep(element: Element): Parser<void> {
    const { id, start, end } = element;
    if (!WANTED.includes(id) || metadata.has(id)) return;
    const isNeeded = id === Id.Info || id === Id.Tracks;
    if (isNeeded || end - start <= MAX_OPTIONAL_BYTES) metadata.set(id, yield* readMaster(input, element, 2));
  }

  let offset = segment.start;
  for (let element; (element = yield* readElement(input, offset)); offset = element.end) {
    const isMetadata = SEGMENT_METADATA.has(element.id) || element.id === Id.Void || element.id === Id.CRC32;
    // What is cut off or damaged from here on is left to the walk over the Clusters.
    if (!isMetadata || element.end === Infinity || (yield* input.endsAt(element.end - 1))) break;
    yield* keep(element);
  }
  // Editors move what has outgrown its place to the end of the file.
  const seeks = input.seekable ? metadata.get(Id.SeekHead)?.children(Id.Seek) : undefined;
  for (const seek of seeks ?? []) {
    const id = seek.integer(Id.SeekID) ?? 0;
    if (!WANTED.includes(id) || metadata.has(id)) continue;
    const element = yield* readElement(input, segment.start + (seek.integer(Id.SeekPosition) ?? 0));
    if (element?.id === id && element.end <= input.size) yield* keep(element);
  }
  // A size of 0 is a placeholder too.
  return { docType, metadata, start: offset, end: segment.end === segment.start ? Infinity : segment.end };
}

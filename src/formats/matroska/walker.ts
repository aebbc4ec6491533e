import { checkLimit } from '../../common/limits.js';
import { BATCH_BYTES, type Parser, PROBE_BYTES } from '../../source/input.js';
import type { OpenContext } from '../format.js';
import { tagSizeAt } from '../tags/skip.js';
import { type MatroskaBlock, parseBlock, trackOf } from './block.js';
import { checksumIn, type Element, elementAt, failsChecksum, MAX_HEADER_SIZE, unsigned } from './ebml.js';
import { headlessMatroska } from './headless.js';
import { CLUSTER_EXTRAS, Id, SEGMENT_METADATA } from './ids.js';
import { resync } from './resync.js';

/** What walking a Segment's Clusters takes. */
export interface Clusters {
  context: OpenContext;
  /** Where the first starts. */
  start: number;
  /** Where the header says that the Segment ends; Infinity if it does not. */
  end: number;
  /** The numbers of all the Segment's tracks. */
  trackNumbers: ReadonlySet<number>;
  /** False beside video: a checksum would take reading it all, and could not say which track is damaged. */
  checksCrc: boolean;
}

/** A stretch in which blocks are lost. */
export interface Damage {
  damage: string;
  offset: number;
  /** For a failed checksum: where the Cluster ends. Its blocks still follow, but cannot be trusted. */
  until?: number;
}

/** A larger audio block or checked Cluster is taken for a damaged size, which a live stream must not wait for. */
const MAX_HELD_BYTES = 2 ** 26;
/** Enough for the headers of a BlockGroup and its Block, and a track number. */
const PEEK_BYTES = 32;
const CUT_OFF = 'The Matroska file is cut off';

/** Gives blocks in order. Its state is all in plain fields, so a shallow copy is a fork. */
export interface Walker {
  offset: number;
  done: boolean;
  /** The blocks and the damage in about one batch of input. */
  read(): Parser<(MatroskaBlock | Damage)[]>;
}

/** Walks the Clusters for the blocks of the `wanted` tracks. */
export class BlockWalker implements Walker {
  offset: number;
  done = false;
  /** Not above `offset` outside a Cluster. */
  private clusterEnd = 0;
  private clusterTime = 0;
  /** Set while searching for the next Cluster: where to give up. */
  private searchLimit?: number;
  private batchBytes = BATCH_BYTES;

  constructor(
    private readonly clusters: Clusters,
    private readonly wanted: ReadonlySet<number>,
  ) {
    this.offset = clusters.start;
  }

  *read(): Parser<(MatroskaBlock | Damage)[]> {
    const { input } = this.clusters.context;
    const found: (MatroskaBlock | Damage)[] = [];
    if (this.searchLimit !== undefined) {
      const { offset, isOver } = yield* resync(input, this.offset, this.searchLimit);
      this.offset = offset;
      if (isOver) this.searchLimit = undefined;
      return found;
    }
    const base = this.offset;
    const bytes = yield* input.read(base, this.batchBytes, 1);
    const end = base + bytes.length;
    do {
      this.takeWholeChildren(bytes, base, found);
      // A live stream must hand over what it has before it waits for more.
      if (this.offset > base && (!input.seekable || this.offset >= end)) break;
      yield* this.takeElement(found);
    } while (this.offset < end && !this.done && this.searchLimit === undefined);
    // After a long skip, most of a batch would be the next video frame.
    this.batchBytes = this.offset - end > PROBE_BYTES && !this.clusters.checksCrc ? PROBE_BYTES : BATCH_BYTES;
    return found;
  }

  /** The loop that nearly every block passes through. It stops at whatever needs another read or a decision. */
  private takeWholeChildren(bytes: Uint8Array, base: number, found: (MatroskaBlock | Damage)[]): void {
    const end = Math.min(bytes.length, this.clusterEnd - base);
    for (let child; (child = elementAt(bytes, this.offset - base)) && child.end <= end;) {
      if (!this.takeChild(bytes, this.offset - base, child, found)) return;
      this.offset = base + child.end;
    }
  }

  /** Takes the whole child of a Cluster that stands at `offset`, and at `at` in `bytes`. False if it is none, or is malformed. */
  private takeChild(bytes: Uint8Array, at: number, child: Element, found: (MatroskaBlock | Damage)[]): boolean {
    if (child.id === Id.SimpleBlock || child.id === Id.BlockGroup) {
      const track = trackOf(bytes, child);
      if (track === undefined || !this.wanted.has(track)) return this.isOtherTrack(track);
      checkLimit(this.clusters.context.input.limits, 'bufferBytes', child.end - child.start, 'The size of a block');
      const block = parseBlock(bytes, child, track, this.offset, child.end - at, this.clusterTime);
      if (block) found.push(block);
      return block !== undefined;
    }
    if (child.id !== Id.Timestamp || child.end - child.start > 8) return CLUSTER_EXTRAS.has(child.id);
    this.clusterTime = unsigned(bytes, child.start, child.end);
    return true;
  }

  private isOtherTrack(track: number | undefined): boolean {
    return track !== undefined && !this.wanted.has(track) && this.clusters.trackNumbers.has(track);
  }

  /** Deals with whatever stands at `offset`. */
  private *takeElement(found: (MatroskaBlock | Damage)[]): Parser<void> {
    const { context, end: segmentEnd } = this.clusters;
    const { input } = context;
    const { offset } = this;
    const head = yield* input.read(offset, PEEK_BYTES);
    const element = elementAt(head, 0);
    const isInCluster = offset < this.clusterEnd;
    // Clusters count even beyond the Segment's end, since a recorder that dies leaves that size stale.
    if (element?.id === Id.Cluster) return yield* this.enterCluster(element, found);

    const isBlock = element?.id === Id.SimpleBlock || element?.id === Id.BlockGroup;
    const isAtEnd = offset === segmentEnd && !(isInCluster && isBlock);
    if (isAtEnd || head.length === 0 || context.startsContainer(head) || (yield* tagSizeAt(input, offset)) > 0) {
      const declaredEnds = [segmentEnd, this.clusterEnd];
      if (declaredEnds.some((end) => offset < end && end < Infinity)) found.push({ damage: CUT_OFF, offset });
      else if (isAtEnd && !context.startsContainer(head) && headlessMatroska(yield* input.read(offset, PROBE_BYTES))) {
        found.push({
          damage: 'A chunk of another Matroska recording follows without its header, and is left out',
          offset,
        });
      }
      this.done = true;
      return;
    }
    const isMetadata = element !== undefined && SEGMENT_METADATA.has(element.id);
    const fits =
      isMetadata || (isInCluster ? offset + (element?.end ?? 0) <= this.clusterEnd : element?.id === Id.Void);
    if (!element || !fits || element.end === Infinity) {
      return this.lose(!element && head.length < MAX_HEADER_SIZE ? CUT_OFF : undefined, found);
    }
    const isSkipped =
      isMetadata || CLUSTER_EXTRAS.has(element.id) || (isBlock && this.isOtherTrack(trackOf(head, element)));
    if (!isSkipped && (!(isBlock || element.id === Id.Timestamp) || element.end > MAX_HELD_BYTES)) {
      return this.lose(undefined, found);
    }
    if (yield* input.endsAt(offset + element.end - 1))
      return this.lose(`${CUT_OFF}, or a size in it is damaged`, found);
    if (!isSkipped && !this.takeChild(yield* input.read(offset, element.end), 0, element, found)) {
      return this.lose(undefined, found);
    }
    if (isMetadata) this.clusterEnd = 0;
    this.offset += element.end;
  }

  private *enterCluster(cluster: Element, found: (MatroskaBlock | Damage)[]): Parser<void> {
    const { input } = this.clusters.context;
    const start = this.offset + cluster.start;
    const size = cluster.end - cluster.start;
    this.clusterEnd = start + size;
    if (this.clusters.checksCrc && size <= MAX_HELD_BYTES && checksumIn(yield* input.read(start, MAX_HEADER_SIZE))) {
      const body = yield* input.read(start, size);
      // What is left of a cut-off Cluster cannot be checked, and is decoded as it is.
      if (body.length === size && failsChecksum(body)) {
        found.push({ damage: 'A Matroska Cluster fails its checksum', offset: this.offset, until: this.clusterEnd });
      }
    }
    this.offset = start;
  }

  private lose(damage: string | undefined, found: (MatroskaBlock | Damage)[]): void {
    const { end } = this.clusters;
    found.push({ damage: damage ?? 'A Matroska element is damaged', offset: this.offset });
    this.searchLimit = this.offset < end ? end : Infinity;
    this.clusterEnd = 0;
    this.offset++;
  }
}

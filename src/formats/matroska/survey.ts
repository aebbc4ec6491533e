import { checkLimit } from '../../common/limits.js';
import { BATCH_BYTES, type Input, type Parser } from '../../source/input.js';
import { MAX_TRACKS_WALKED, once } from '../survey.js';
import { type MatroskaBlock, parseBlock } from './block.js';
import { elementAt } from './ebml.js';
import { BlockWalker, type Clusters, type Damage, type Walker } from './walker.js';

/** Muxers interleave tracks far more closely than this. */
const MAX_FIRST_FRAME_DISTANCE = 2 ** 24;
/** The first may be the codec's configuration. */
const KEPT_FRAMES = 2;

/** Where a block stands, and how much damage comes before it. */
type ListedBlock = Pick<MatroskaBlock, 'offset' | 'size' | 'timestamp'> & { damageCount: number };

interface Survey {
  blocks: Map<number, ListedBlock[]>;
  damage: Damage[];
  end: number;
}

/** Finds the blocks of a Segment's audio tracks, at a cost that does not grow with the number of tracks. */
export class BlockFinder {
  private readonly firstFrames = new Map<number, Uint8Array[]>();
  private readonly scout: Walker;
  private distrustUntil = 0;
  private readonly survey?: () => Parser<Survey>;

  constructor(
    readonly clusters: Clusters,
    audioTracks: ReadonlySet<number>,
  ) {
    this.scout = new BlockWalker(clusters, audioTracks);
    if (clusters.context.input.seekable && audioTracks.size > MAX_TRACKS_WALKED) {
      this.survey = once(() => surveyBlocks(new BlockWalker(clusters, audioTracks), clusters.context.input));
    }
  }

  walker(track: number): Walker {
    const { clusters, survey } = this;
    return survey ? new ListWalker(clusters, track, survey) : new BlockWalker(clusters, new Set([track]));
  }

  /** A track's first frame of audio outside damaged Clusters. Undefined if none comes early on. */
  *firstFrame(track: number, isAudio: (frame: Uint8Array) => boolean): Parser<Uint8Array | undefined> {
    const { scout, firstFrames, clusters } = this;
    for (;;) {
      const frames = firstFrames.get(track) ?? [];
      const isOver = scout.done || scout.offset - clusters.start > MAX_FIRST_FRAME_DISTANCE;
      if (isOver || frames.length === KEPT_FRAMES || frames.some(isAudio)) return frames.find(isAudio);
      for (const found of yield* scout.read()) {
        if (!('frames' in found)) this.distrustUntil = found.until ?? 0;
        else if (found.offset >= this.distrustUntil) this.keep(found);
      }
    }
  }

  private keep({ track, frames: [frame] }: MatroskaBlock): void {
    const kept = this.firstFrames.get(track) ?? [];
    if (kept.length < KEPT_FRAMES && frame.length > 0) this.firstFrames.set(track, [...kept, frame.slice()]);
  }
}

function* surveyBlocks(walker: Walker, { limits }: Input): Parser<Survey> {
  const blocks = new Map<number, ListedBlock[]>();
  const damage: Damage[] = [];
  for (let count = 0; !walker.done;) {
    for (const found of yield* walker.read()) {
      checkLimit(limits, 'indexEntries', ++count, 'The number of Matroska blocks');
      if (!('frames' in found)) {
        damage.push(found);
        continue;
      }
      const { track, offset, size, timestamp } = found;
      if (!blocks.has(track)) blocks.set(track, []);
      blocks.get(track)?.push({ offset, size, timestamp, damageCount: damage.length });
    }
  }
  return { blocks, damage, end: walker.offset };
}

/** Goes straight to the blocks that a survey lists. */
class ListWalker implements Walker {
  offset: number;
  done = false;
  private taken = 0;
  private damageCount = 0;

  constructor(
    private readonly clusters: Clusters,
    private readonly track: number,
    private readonly survey: () => Parser<Survey>,
  ) {
    this.offset = clusters.start;
  }

  *read(): Parser<(MatroskaBlock | Damage)[]> {
    const { blocks, damage, end } = yield* this.survey();
    const found: (MatroskaBlock | Damage)[] = [];
    for (let held = 0; held < BATCH_BYTES && !this.done;) {
      const listed = blocks.get(this.track)?.[this.taken++];
      const count = listed?.damageCount ?? damage.length;
      // The first damage between two blocks is the one reported, and the last says what is still distrusted.
      if (count > this.damageCount) found.push(damage[this.damageCount], damage[count - 1]);
      this.damageCount = count;
      this.offset = listed?.offset ?? end;
      this.done = !listed;
      if (!listed) break;
      const bytes = yield* this.clusters.context.input.readWhole(listed.offset, listed.size, 'a Matroska block');
      const element = elementAt(bytes, 0);
      const block = element && parseBlock(bytes, element, this.track, listed.offset, listed.size, 0);
      if (block) found.push({ ...block, timestamp: listed.timestamp });
      held += listed.size;
    }
    return found;
  }
}

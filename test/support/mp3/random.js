// Valid Layer III frames in which every field is random.
import { seededRandom } from '../building.js';
import { field, PAIR_TABLES, PARTITION_SIZES, SCALEFACTOR_BITS } from './tables.js';
import { NORMAL, SHORT, START, STOP, tableAt } from './writer.js';

const TABLES = PAIR_TABLES.flatMap((table, index) => (table ? [index] : []));
/** For each range of MPEG-2's `scalefac_compress`: where it starts, and how many widths each partition can have. */
const LSF_RANGES = [
  [0, [5, 5, 4, 4]],
  [400, [5, 5, 4, 1]],
  [500, [4, 3, 1, 1]],
  [0, [5, 6, 6, 1]],
  [180, [4, 4, 4, 1]],
  [244, [4, 3, 1, 1]],
];

class FrameMaker {
  constructor({ rate, channels, seed = 1, intensity = false, mixed = false }) {
    Object.assign(this, { rate, channels, intensity, mixed, isLsf: rate < 32000, random: seededRandom(seed) });
    this.blocks = Array.from({ length: channels }, () => ({ blockType: NORMAL, isMixed: false }));
  }

  below = (limit) => Math.floor(this.random() * limit);
  several = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  signed = (value) => (this.below(2) ? -value : value);

  /** A block whose window fits the one before it. */
  nextBlock({ blockType, isMixed }) {
    if (blockType === START || blockType === SHORT) return { blockType: this.below(3) ? SHORT : STOP, isMixed };
    return this.below(2)
      ? { blockType: NORMAL, isMixed: false }
      : { blockType: START, isMixed: this.mixed && this.below(3) > 0 };
  }

  partitions(holdsPositions) {
    if (!this.isLsf) {
      const scalefacCompress = this.below(16);
      return {
        row: 0,
        scalefacCompress,
        widths: [0, 0, 1, 1].map((half) => SCALEFACTOR_BITS[2 * scalefacCompress + half]),
      };
    }
    const range = this.below(3) + (holdsPositions ? 3 : 0);
    const [first, radices] = LSF_RANGES[range];
    const widths = radices.map(this.below);
    const code = first + widths.reduce((sum, width, index) => sum * radices[index] + width, 0);
    return { row: 1 + range, widths, scalefacCompress: holdsPositions ? 2 * code + this.below(2) : code };
  }

  /** Leaves out the positions that decoders disagree on: over 7 in MPEG-1, and in MPEG-2 the highest, 7, and over 15. */
  position(width) {
    if (!this.isLsf) return this.below(Math.min(2 ** width, 8));
    const position = this.below(Math.min(2 ** width - 1, 16));
    return position === 7 ? 8 : position;
  }

  granule(block, holdsPositions, scfsi) {
    const { below, several, signed } = this;
    const { row, widths, scalefacCompress } = this.partitions(holdsPositions);
    const shape = block.blockType !== SHORT ? 0 : block.isMixed ? 2 : 1;
    const scalefactors = widths.flatMap((width, partition) => {
      const count = scfsi & (8 >> partition) ? 0 : PARTITION_SIZES[(row * 3 + shape) * 4 + partition];
      return several(count, () => field(holdsPositions ? this.position(width) : below(2 ** width), width));
    });
    const granule = {
      ...{ ...block, scalefacCompress, scalefactors: scalefactors.join(''), subblockGains: several(3, () => below(3)) },
      ...{ preflag: below(2), scalefacScale: below(2), quadTable: below(2), regionCounts: [below(13), below(8)] },
      tables: several(3, () => TABLES[below(TABLES.length)]),
    };
    const lines = holdsPositions ? 4 + below(below(2) ? 40 : 200) : 400 + below(177);
    granule.pairs = several(below(Math.min(lines / 2 - 1, 60)), (index) => {
      const { most } = PAIR_TABLES[tableAt(granule, this.rate, 2 * index)];
      return several(2, () => signed(below(Math.min(most, below(20) ? 17 : 60) + 1)));
    });
    granule.quads = several((lines - 2 * granule.pairs.length) >> 2, () => several(4, () => signed(below(4) ? 0 : 1)));
    const loudest = Math.max(4, ...granule.pairs.flat().map(Math.abs));
    return { ...granule, gain: Math.round(188 - (16 / 3) * Math.log2(loudest)) };
  }

  frame(index) {
    const { below, channels } = this;
    // Joint stereo needs the same blocks in both channels.
    const areAlike = channels === 2 && JSON.stringify(this.blocks[0]) === JSON.stringify(this.blocks[1]);
    // ffmpeg skips to the first two frames that have the same mode.
    const isJoint = areAlike && index >= 2;
    const midSide = isJoint && below(2) > 0;
    const intensity = isJoint && this.intensity && below(8) > 0;
    const blocks = this.several(this.isLsf ? 1 : 2, () => {
      const next = this.blocks.map((block) => this.nextBlock(block));
      return (this.blocks = midSide || this.intensity ? next.fill(next[0]) : next);
    }).flat();
    const scfsi = this.several(2, () =>
      this.isLsf || blocks.some(({ blockType }) => blockType === SHORT) ? 0 : below(16),
    );
    const granules = blocks.map((block, at) =>
      this.granule(block, intensity && at % 2 === 1, at < channels ? 0 : scfsi[at - channels]),
    );
    return { granules, midSide, intensity, scfsi };
  }
}

/** Frames for `mp3File`. `options` has `rate` and `channels`, and may have `seed`, `intensity` and `mixed`. */
export function randomFrames(count, options) {
  const maker = new FrameMaker(options);
  return Array.from({ length: count }, (_, index) => maker.frame(index));
}

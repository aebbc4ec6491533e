import { corrupt } from '../../common/errors.js';
import type { Format } from '../format.js';
import { frameRunAt } from '../frames/frame-run.js';
import { type SyncFraming, MAX_FRAMES_BEFORE_CONFIG } from '../frames/framing.js';
import { FrameReader, NO_GAPLESS } from '../frames/reader.js';
import { adtsFraming } from './adts-header.js';
import { loasFraming } from './latm.js';

const FRAMES_WHERE_EXPECTED = 3;
const FRAMES_AMID_JUNK = 5;

/** AAC frames with no container. They record no padding. `missing` is what it lacks if no frame has a configuration. */
function bareAac(name: string, aliases: string[], framing: SyncFraming, missing: string): Format {
  return {
    name,
    aliases,
    syncBytes: [framing.syncByte],
    *syncsAt(input, offset, head, expected) {
      if (!framing.parse(head, 0)) return false;
      const frames = expected ? FRAMES_WHERE_EXPECTED : FRAMES_AMID_JUNK;
      return (yield* frameRunAt(input, framing, offset, frames, expected ? 1 : frames - 2)) !== undefined;
    },
    *open(context) {
      const { input, start } = context;
      for (let count = 0, offset = start; count < MAX_FRAMES_BEFORE_CONFIG; count++) {
        const header = framing.parse(yield* input.read(offset, framing.headerSize), 0);
        if (!header) break;
        const coding = framing.codingOf(yield* input.read(offset, header.size), header, context);
        if (coding) {
          const { codec, delay } = coding.bitstream;
          const stream = { context, coding, start, stop: Infinity, gapless: { ...NO_GAPLESS, skip: delay } };
          const track = { codec, packets: () => new FrameReader(stream), index: () => new FrameReader(stream).index() };
          return { name, tracks: [track] };
        }
        offset += header.size;
      }
      throw corrupt(`The ${framing.label} stream does not say what its channels are: it has no ${missing}`, start);
    },
  };
}

/** AAC in the Audio Data Transport Stream. */
export const adts = bareAac(
  'adts',
  ['aac', 'aacp', 'audio/aac', 'audio/aacp', 'audio/x-aac', 'audio/vnd.dlna.adts', 'audio/x-hx-aac-adts'],
  adtsFraming,
  'program config element',
);

/** AAC in LATM, in the Low Overhead Audio Stream. */
export const loas = bareAac('loas', ['latm', 'aac', 'audio/aac', 'audio/mp4a-latm'], loasFraming, 'StreamMuxConfig');

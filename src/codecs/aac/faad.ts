import { corrupt } from '../../common/errors.js';
import { type AacConfig, AOT_SBR, type BitField, packBits, SBR_SYNC_EXTENSION } from '../../formats/aac/config.js';
import type { Core, HeapImage, Session } from '../engine/engine.js';
import { engine, type FaadApi } from './core.js';

/** Byte offsets of the fields of FAAD's decoder structure that its API does not reach. */
const FRAME_COUNT = 12;
const ELEMENT_COUNT = 25;
const SBR_POINTERS = 956;
const NOISE_STATE = 1660;
const ELEMENT_IDS = 2191;
/** The same for its SBR structure, of which each element has one. Most fields are arrays with an entry a channel. */
const SBR_ENVELOPE_COUNT = 935;
const SBR_BORDERS = 939;
const SBR_BORDERS_SIZE = 6;
const SBR_NOISE_PHASE = 12732;
const SBR_SINE_PHASE = 12736;
const SBR_HEADER_COUNT = 12756;
const SBR_TIME_SLOTS = 33256;
const SBR_HAS_EXTENSION = 33281;

/** A channel takes at most 768 bytes a frame, and FAAD decodes up to 64. */
const MAX_BLOCK_BYTES = 768 * 64;
/** The lowest rate that uses each set of tables (ISO/IEC 14496-3, table 4.82). */
const TABLE_RATES = [92017, 75132, 55426, 46009, 37566, 27713, 23004, 18783, 13856, 11502, 9391, 0];

/** One decoded raw data block. It is valid until the next call to any decoder. */
export interface Block {
  data: Float32Array;
  /** The index in `data` of the first value. Channels are interleaved in the order of their elements. */
  start: number;
  frames: number;
  channels: number;
  /** How many bytes it took. */
  size: number;
}

/**
 * A configuration that leaves FAAD nothing to guess. Left alone, it would take every stream of 24 kHz or less for SBR,
 * and reorder the channels of some layouts. It follows the elements in the frames, whatever channels are declared.
 */
function explicitConfig({ objectType, coreRate, frameLength, sbrRate }: AacConfig): Uint8Array {
  const rateIndex = (rate: number): BitField => [TABLE_RATES.findIndex((lowest) => rate >= lowest), 4];
  const [core, sbr, stereo]: BitField[] = [
    [objectType, 5],
    [AOT_SBR, 5],
    [2, 4],
  ];
  const specific: BitField = [frameLength === 960 ? 4 : 0, 3];
  return packBits(
    sbrRate === undefined
      ? [core, rateIndex(coreRate), stereo, specific, [SBR_SYNC_EXTENSION, 11], sbr, [0, 1]]
      : [sbr, rateIndex(coreRate), stereo, rateIndex(sbrRate), core, specific],
  );
}

/** A decoder that has seen no block yet. */
interface Prepared {
  format: string;
  image: HeapImage;
  handle: number;
  input: number;
}

/** A dataset's files mostly share one format, and setting up its transforms costs as much as two blocks. */
let latest: Prepared | undefined;

function prepare(config: AacConfig): Prepared {
  const format = `${config.objectType} ${config.coreRate} ${config.frameLength} ${config.sbrRate}`;
  if (latest?.format === format) return latest;
  const session = engine.open();
  try {
    const addresses = session.run(({ api, bytes, words }) => {
      const [handle, results, input] = [api.create(), api.malloc(8), api.malloc(MAX_BLOCK_BYTES)];
      const header = explicitConfig(config);
      bytes.set(header, input);
      if (api.init(handle, input, header.length, results, results + 4) !== 0) {
        throw corrupt('The AAC decoder refuses this configuration');
      }
      // FAAD withholds the samples of its first frame, unless it thinks that it has had one.
      words[(handle + FRAME_COUNT) >> 2] = 1;
      return { handle, input };
    });
    return (latest = { format, ...addresses, image: session.snapshot() });
  } finally {
    session.close();
  }
}

/** A FAAD2 decoder for raw data blocks. It reaches into FAAD's memory, which is why the package's version is pinned. */
export class Faad {
  private readonly session: Session<FaadApi>;
  private readonly handle: number;
  private readonly input: number;

  constructor(config: AacConfig) {
    const { image, handle, input } = prepare(config);
    this.session = engine.open(image);
    this.handle = handle;
    this.input = input;
  }

  /** Decodes the block at the start of `data`, which is number `index` of its stream. */
  decode(data: Uint8Array, index: number): Block {
    return this.session.run((core) => {
      const { api, bytes, floats } = core;
      const length = Math.min(data.length, MAX_BLOCK_BYTES);
      bytes.set(length < data.length ? data.subarray(0, length) : data, this.input);
      this.seedNoise(core, index);
      const output = api.decode(this.handle, this.input, length);
      if (output === 0) throw corrupt('An AAC frame is damaged, or uses a tool that the decoder lacks');
      const channels = api.channels();
      return { data: floats, start: output >> 2, frames: api.values() / channels, channels, size: api.consumed() };
    });
  }

  /** The kinds of the last block's audio elements, in order. */
  elementIds(): number[] {
    const from = this.handle + ELEMENT_IDS;
    return this.session.run(({ bytes }) => [...bytes.subarray(from, from + bytes[this.handle + ELEMENT_COUNT])]);
  }

  /** Whether the last block carried parametric stereo, which this build skips. Undefined before an SBR header. */
  hasPs(): boolean | undefined {
    return this.session.run(({ bytes, words }) => {
      const sbr = words[(this.handle + SBR_POINTERS) >> 2];
      if (sbr === 0 || words[(sbr + SBR_HEADER_COUNT) >> 2] === 0) return undefined;
      // It is the only extension that is defined.
      return bytes[sbr + SBR_HAS_EXTENSION] !== 0;
    });
  }

  close(): void {
    this.session.close();
  }

  /** Makes the noise and tones that the decoder makes up depend on the block's place alone, so that they are the same after a seek. */
  private seedNoise({ bytes, words }: Core<FaadApi>, index: number): void {
    const state = (this.handle + NOISE_STATE) >> 2;
    const hash = Math.imul(index ^ 0x2545f491, 0x9e3779b1);
    // Each half is a shift register, which must not be zero.
    words[state] = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) | 1;
    words[state + 1] = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35) | 1;

    for (let element = 0; element < bytes[this.handle + ELEMENT_COUNT]; element++) {
      const sbr = words[((this.handle + SBR_POINTERS) >> 2) + element];
      if (sbr === 0) continue;
      // Two indices into a table of 512.
      words[(sbr + SBR_NOISE_PHASE) >> 2] = (Math.imul(words[state], 2 * element + 1) >>> 7) & 0x01ff01ff;
      for (let channel = 0; channel < 2; channel++) {
        // A tone turns a quarter circle a time slot, and goes on where the last envelope of the block before ended.
        const border =
          bytes[sbr + SBR_BORDERS + channel * SBR_BORDERS_SIZE + bytes[sbr + SBR_ENVELOPE_COUNT + channel]];
        bytes[sbr + SBR_SINE_PHASE + channel] = (bytes[sbr + SBR_TIME_SLOTS] * (index - 1) + 2 * border) & 3;
      }
    }
  }
}

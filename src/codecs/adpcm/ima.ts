import { u16be, u16le } from '../../common/bytes.js';
import { IMA_WORD_BYTES, IMA4_BYTES, IMA4_SAMPLES, imaBlockSamples } from '../../formats/pcm/adpcm.js';
import type { Codec } from '../codec.js';
import { blockCodec, clampInt16, int16 } from './blocks.js';

/** The quantiser's step sizes, from the IMA's Recommended Practices for digital audio. */
const STEPS = Int32Array.of(
  ...[7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97],
  ...[107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796],
  ...[876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428],
  ...[4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350],
  ...[22385, 24623, 27086, 29794, 32767],
);
const LAST_STEP = STEPS.length - 1;

let transitions: Int32Array | undefined;

/** For each step index and 4-bit code: the change in the sample, above 12 bits that hold the next step's row. */
function buildTransitions(): Int32Array {
  return new Int32Array(STEPS.length * 16).map((_, entry) => {
    const [index, code] = [entry >> 4, entry & 15];
    const step = STEPS[index];
    // Each term is rounded down by itself, as in the standard. One multiplication would round differently.
    const change = (step >> 3) + (code & 1 ? step >> 2 : 0) + (code & 2 ? step >> 1 : 0) + (code & 4 ? step : 0);
    const next = Math.max(0, Math.min(LAST_STEP, index + (code & 4 ? 2 * (code & 3) + 2 : -1)));
    return ((code & 8 ? -change : change) << 12) | (next << 4);
  });
}

/** Fills `out` from codes that start at `at`, low half of a byte first, with `skip` bytes between words. False if there is no step `index`. */
function expand(
  bytes: Uint8Array,
  at: number,
  skip: number,
  sample: number,
  index: number,
  out: Float32Array,
): boolean {
  if (index > LAST_STEP) return false;
  const table = (transitions ??= buildTransitions());
  let row = index << 4;
  for (let i = 0; i < out.length; i++) {
    const transition = table[row | ((bytes[at + (i >> 1) + (i >> 3) * skip] >> ((i & 1) << 2)) & 15)];
    out[i] = sample = clampInt16(sample + (transition >> 12));
    row = transition & 0xfff;
  }
  return true;
}

/** IMA ADPCM in WAV. A channel's header is its first sample and a step index. */
export const imaWavCodec: Codec = blockCodec(
  'adpcm_ima_wav',
  imaBlockSamples,
  ({ channels }) =>
    (block, channel, out) => {
      const header = channel * IMA_WORD_BYTES;
      const first = (out[0] = int16(u16le(block, header)));
      const turn = channels * IMA_WORD_BYTES;
      return expand(block, header + turn, turn - IMA_WORD_BYTES, first, block[header + 2], out.subarray(1));
    },
);

/**
 * Apple's IMA4. A channel's header is the top 9 bits of the sample before, and a step index. As in libsndfile, each block
 * starts from its header alone, so that seeking is exact. ffmpeg carries the low 7 bits over from the block before.
 */
export const imaQuickTimeCodec: Codec = blockCodec(
  'adpcm_ima_qt',
  (bytes, channels) => (bytes < IMA4_BYTES * channels ? 0 : IMA4_SAMPLES),
  () => (block, channel, out) => {
    const header = u16be(block, channel * IMA4_BYTES);
    return expand(block, channel * IMA4_BYTES + 2, 0, int16(header & 0xff80), header & 0x7f, out);
  },
);

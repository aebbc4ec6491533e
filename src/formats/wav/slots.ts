import { AudioError } from '../../common/errors.js';
import { BATCH_BYTES, type Input, type Parser } from '../../source/input.js';
import type { BlockCoding } from '../pcm/block-coding.js';
import { pcmCodec } from '../pcm/encodings.js';
import { skipZeros } from '../tags/skip.js';

export const SLOT_BYTES = 4;
/** Quiet samples fit either end of a slot, so this much is looked at for a loud one. */
const MAX_EXAMINED_BYTES = 2 ** 22;
/** Packed samples do not fit the pattern of so many slots by chance. */
const ENOUGH_SLOTS = 16;
/** Bytes that are read out of step differ from one sample to the next by two thirds of full scale. Audio differs by far less. */
const MAX_MEAN_STEP = 0.25;

/** A header whose block align is larger than its samples, which only the audio can settle. */
export interface SlotDoubt {
  bits: number;
  bigEndian: boolean;
  /** Whether the byte rate agrees with the block align. If not, that one field is a slip. */
  isConfirmed: boolean;
}

/** PCM as its header describes it, with any doubt about that, or a note on how the doubt was settled. */
export interface WaveCoding extends BlockCoding {
  doubt?: SlotDoubt;
  note?: string;
}

/** Finds out from the audio between `start` and `stop` whether samples are packed, or stand high or low in 32-bit slots. */
export function* settleSlots(input: Input, coding: WaveCoding, start: number, stop: number): Parser<WaveCoding> {
  const { codec, doubt } = coding;
  if (!doubt) return coding;
  const { rate, channels } = codec;
  const { bits, bigEndian, isConfirmed } = doubt;
  const bytes = codec.blockBytes / channels;
  const first = Math.min(stop, yield* skipZeros(input, start));
  const from = first - ((first - start) % (SLOT_BYTES * bytes * channels));
  const { fitsHigh, fitsLow, hasLowBits, sounding, isWhole } = yield* examine(input, from, stop, bytes, bigEndian);
  if (bits === 24 && !fitsHigh && !fitsLow) {
    const sample = yield* input.read(from, Math.min(BATCH_BYTES, stop - from));
    if (isConfirmed && meanStep(sample.subarray(bigEndian ? 0 : 2), codec.blockBytes) > MAX_MEAN_STEP) {
      throw refusal('24-bit samples in 32-bit slots that hold more than those samples');
    }
    return { codec };
  }
  // Silence fits anything, so it is no evidence against the header's own count of bits.
  if ((!fitsHigh && !fitsLow) || (fitsHigh && fitsLow && (bytes === 2 || (!isConfirmed && sounding < ENOUGH_SLOTS)))) {
    return { codec, note: coding.note };
  }

  const blockBytes = SLOT_BYTES * channels;
  const isLow = fitsLow && (!fitsHigh || hasLowBits);
  if (isLow && bits !== 8 * bytes) throw refusal(`${bits}-bit samples low in 32-bit slots`);
  const high = { ...codec, ...pcmCodec(bigEndian ? 's32be' : 's32le', rate, channels, bits) };
  const guess = `The WAV file's ${bits}-bit samples are taken to stand ${isLow ? 'low' : 'high'} in their 32-bit slots, but its start fits either end`;
  return { codec: isLow ? { ...codec, blockBytes } : high, note: fitsHigh && fitsLow && !isWhole ? guess : undefined };
}

/** Without the usual advice, since ffmpeg misreads these too. */
function refusal(what: string): AudioError {
  const text = 'If you know the encoding, cut off the header and give the option format: { encoding, rate, channels }';
  return new AudioError('UNSUPPORTED', `WAV with ${what} is not supported`, { advice: { remedy: 'raw-format', text } });
}

interface SlotFindings {
  /** Whether the bytes below a sample at the top of its slot are all zero. */
  fitsHigh: boolean;
  /** Whether the bytes above a sample at the bottom are all zero or its sign. */
  fitsLow: boolean;
  /** Whether any slot uses its lower half, which 16-bit audio at the top would not. */
  hasLowBits: boolean;
  /** How many slots are not zero. */
  sounding: number;
  /** Whether the audio was looked at to its end. */
  isWhole: boolean;
}

function* examine(input: Input, from: number, stop: number, bytes: number, bigEndian: boolean): Parser<SlotFindings> {
  const found = { fitsHigh: true, fitsLow: true, hasLowBits: false, sounding: 0, isWhole: false };
  const padding = 8 * (SLOT_BYTES - bytes);
  for (let offset = from; found.fitsHigh && found.fitsLow && !found.isWhole; offset += BATCH_BYTES) {
    if (offset - from >= MAX_EXAMINED_BYTES) break;
    const { buffer, byteOffset, length } = yield* input.read(offset, Math.min(BATCH_BYTES, stop - offset));
    const view = new DataView(buffer, byteOffset, length);
    for (let at = 0; at + SLOT_BYTES <= length; at += SLOT_BYTES) {
      const slot = view.getInt32(at, !bigEndian);
      found.fitsHigh &&= slot << (32 - padding) === 0;
      found.fitsLow &&= slot >>> (32 - padding) === 0 || (slot << padding) >> padding === slot;
      found.hasLowBits ||= (slot & 0xffff) !== 0;
      if (slot !== 0) found.sounding++;
    }
    found.isWhole = length < BATCH_BYTES;
  }
  return found;
}

/** How far every `stride`th byte, as the top of a signed sample, is from the one before, as a share of full scale. */
function meanStep(bytes: Uint8Array, stride: number): number {
  let sum = 0;
  for (let at = stride; at < bytes.length; at += stride) {
    sum += Math.abs(((bytes[at] << 24) >> 24) - ((bytes[at - stride] << 24) >> 24));
  }
  return (sum * stride) / bytes.length / 128;
}

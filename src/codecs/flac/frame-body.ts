import { BitReader } from '../../common/bit-reader.js';
import { crc16 } from '../../formats/crc.js';
import { type FlacFrameHeader, LEFT_SIDE, MID_SIDE, SIDE_RIGHT } from '../../formats/flac/frame-header.js';

const FIXED_PREDICTORS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
const CONSTANT = 0;
const VERBATIM = 1;
const FIRST_FIXED = 8;
const FIRST_LPC = 32;

/** A decoded frame. */
export interface FlacFrame {
  /** Its size in bytes, which nothing in the stream records. */
  size: number;
  /** The integers, one channel after another. Doubles hold a 33-bit side channel and its predictor sums exactly. */
  samples: Float64Array;
}

/** Decodes the frame at the start of `bytes` (RFC 9639, section 9.2). Undefined if it is damaged or incomplete. */
export function decodeFlacFrame(bytes: Uint8Array, header: FlacFrameHeader): FlacFrame | undefined {
  const { blockSize, channels, assignment, bitDepth } = header;
  const bits = new BitReader(bytes, header.size * 8);
  const samples = new Float64Array(blockSize * channels);
  const sideChannel = assignment === SIDE_RIGHT ? 0 : assignment >= LEFT_SIDE ? 1 : -1;
  for (let channel = 0; channel < channels; channel++) {
    const subframe = samples.subarray(channel * blockSize, (channel + 1) * blockSize);
    if (!readSubframe(bits, subframe, bitDepth + (channel === sideChannel ? 1 : 0)) || bits.overrun) return undefined;
  }
  const size = Math.ceil(bits.position / 8) + 2;
  if (size > bytes.length || crc16(bytes, 0, size) !== 0) return undefined;
  if (assignment >= LEFT_SIDE) restoreStereo(samples, blockSize, assignment);
  return { size, samples };
}

function readSubframe(bits: BitReader, out: Float64Array, bitDepth: number): boolean {
  // The bit before the type must be zero, so a set one makes the type invalid.
  const type = bits.read(7);
  const wastedBits = bits.read(1) ? bits.readUnary() + 1 : 0;
  const width = bitDepth - wastedBits;
  if (width < 1 || type >= 64) return false;
  if (type === CONSTANT) out.fill(bits.readSigned(width));
  else if (type === VERBATIM) readPlain(bits, out, 0, out.length, width);
  else if (!readPredicted(bits, out, type, width)) return false;
  if (wastedBits > 0) for (let i = 0, scale = 2 ** wastedBits; i < out.length; i++) out[i] *= scale;
  return true;
}

function readPlain(bits: BitReader, out: Float64Array, from: number, to: number, width: number): void {
  for (let i = from; i < to; i++) out[i] = bits.readSigned(width);
}

function readPredicted(bits: BitReader, out: Float64Array, type: number, width: number): boolean {
  const order = type >= FIRST_LPC ? type - FIRST_LPC + 1 : type - FIRST_FIXED;
  if (order < 0 || order > out.length || (type < FIRST_LPC && order >= FIXED_PREDICTORS.length)) return false;
  readPlain(bits, out, 0, order, width);
  const coefficients = new Float64Array(order);
  let shift = 0;
  if (type < FIRST_LPC) {
    coefficients.set(FIXED_PREDICTORS[order]);
  } else {
    const precision = bits.read(4) + 1;
    shift = bits.readSigned(5);
    if (precision === 16 || shift < 0) return false;
    readPlain(bits, coefficients, 0, order, precision);
  }
  if (!readResidual(bits, out, order)) return false;
  const scale = 2 ** -shift;
  for (let i = order; i < out.length; i++) {
    let sum = 0;
    for (let j = 0; j < order; j++) sum += coefficients[j] * out[i - 1 - j];
    out[i] += Math.floor(sum * scale);
  }
  return true;
}

function readResidual(bits: BitReader, out: Float64Array, order: number): boolean {
  const parameterBits = 4 + bits.read(2);
  const partitionSize = out.length / (1 << bits.read(4));
  if (parameterBits > 5 || !Number.isInteger(partitionSize) || partitionSize < order) return false;
  const escape = (1 << parameterBits) - 1;
  for (let i = order, end = partitionSize; end <= out.length && !bits.overrun; i = end, end += partitionSize) {
    const parameter = bits.read(parameterBits);
    if (parameter === escape) {
      readPlain(bits, out, i, end, bits.read(5));
      continue;
    }
    for (; i < end; i++) {
      const folded = (bits.readUnary() << parameter) | bits.read(parameter);
      out[i] = (folded >>> 1) ^ -(folded & 1);
    }
  }
  return true;
}

function restoreStereo(samples: Float64Array, blockSize: number, assignment: number): void {
  for (let left = 0, right = blockSize; left < blockSize; left++, right++) {
    const side = samples[assignment === SIDE_RIGHT ? left : right];
    if (assignment === SIDE_RIGHT) samples[left] += samples[right];
    // The mid channel dropped its lowest bit, which the side channel shares.
    if (assignment === MID_SIDE) samples[left] += Math.ceil(side / 2);
    samples[right] = samples[left] - side;
  }
}

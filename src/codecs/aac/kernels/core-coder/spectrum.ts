// A channel's values: noiseless coding, inverse quantisation and scaling in one pass (ISO/IEC 14496-3, 4.6.1 to 4.6.3).
// A codeword's entry leads to the four or two values q^(4/3), and says which of them take a sign bit.
import { mul } from '../../../../dsp/kernels/shared/simd';
import { Floats } from '../common/arrays';
import { lookUp, peek, position, read, seek } from './bits';
import { Channel, EIGHT_SHORT, FIRST_PAIR_BOOK, NOISE, ZERO } from './channel';
import { format } from './format';

const HAS_ESCAPE = 64;
const ESCAPE = 16;
const MAX_ESCAPE_PREFIX: u64 = 8;

let hasBadEscape = false;

/** The offset in `format.signs` for the codeword at the top of `bits`. */
function signsOf(entry: u32, bits: u64): usize {
  return (entry & 0xf00) + (usize((bits << u64(entry >> 12)) >> 60) << 4);
}

/** Replaces the magnitudes of 16 in the pair at `at` by their escape sequences. Gives the bit after those. */
function readEscapes(at: usize, bit: i32): i32 {
  const powers = format.powers;
  for (const end = at + 8; at < end; at += 4) {
    const value = load<f32>(at);
    if (abs(value) != powers[ESCAPE]) continue;
    const bits = inline.always(peek(bit));
    let ones = clz(~bits);
    if (ones > MAX_ESCAPE_PREFIX) {
      hasBadEscape = true;
      ones = 0;
    }
    // The zero that ends the prefix stands where the magnitude's leading one belongs.
    const magnitude = <i32>(((bits << ones) | (u64(1) << 63)) >> (59 - ones));
    store<f32>(at, copysign(powers[magnitude], value));
    bit += 2 * <i32>ones + 5;
  }
  return bit;
}

/** `spectral_data`. Bands without values are left at zero. */
export function readSpectrum(channel: Channel): bool {
  const spectrum = channel.spectrum;
  const codebooks = format.codebooks;
  const values = format.values;
  const signs = format.signs;
  memory.fill(spectrum, 0, 4096);
  hasBadEscape = false;
  let bit = position;
  for (let index = 0, count = channel.spanCount; index < count; index++) {
    const span = channel.span(index);
    const kind = channel.kinds[span.band];
    if (kind == ZERO || kind >= NOISE) continue;
    const table = <usize>codebooks[kind];
    const gain = f32x4.splat(channel.gains[span.band]);
    const end = spectrum + span.end;
    let at = spectrum + span.start;
    if (kind < FIRST_PAIR_BOOK) {
      do {
        const bits = inline.always(peek(bit));
        const entry = inline.always(lookUp(table, bits));
        bit += entry & 63;
        const sign = v128.load(signs + inline.always(signsOf(entry, bits)));
        v128.store(at, mul(v128.xor(v128.load(values + (entry >> 18)), sign), gain));
      } while ((at += 16) < end);
      continue;
    }
    do {
      let bits = inline.always(peek(bit));
      const first = inline.always(lookUp(table, bits));
      let low = inline.always(signedPair(values, signs, first, bits));
      bit += first & 63;
      bits <<= u64(first);
      if (first & HAS_ESCAPE) {
        v128.store(at, low);
        bit = inline.always(readEscapes(at, bit));
        low = v128.load32_lane(at + 4, v128.load32_zero(at), 1);
        bits = inline.always(peek(bit));
      }
      const second = inline.always(lookUp(table, bits));
      let high = inline.always(signedPair(values, signs, second, bits));
      bit += second & 63;
      if (second & HAS_ESCAPE) {
        v128.store(at, high);
        bit = inline.always(readEscapes(at, bit));
        high = v128.load32_lane(at + 4, v128.load32_zero(at), 1);
      }
      v128.store(at, mul(v128.shuffle<f64>(low, high, 0, 2), gain));
    } while ((at += 16) < end);
  }
  seek(bit);
  return !hasBadEscape;
}

function signedPair(values: usize, signs: usize, entry: u32, bits: u64): v128 {
  const sign = v128.load64_zero(signs + inline.always(signsOf(entry, bits)));
  return v128.xor(v128.load64_zero(values + (entry >> 18)), sign);
}

/** Passes over `pulse_data`, which can be used only after the values. */
export function skipPulses(): void {
  const count = read(2) + 1;
  seek(position + 6 + 9 * count);
}

/** Reads the `pulse_data` at bit `from`, and makes up to four quantised values larger by it (4.6.3.3). */
export function addPulses(channel: Channel, from: i32): bool {
  const resume = position;
  seek(from);
  const count = read(2) + 1;
  let band = read(6);
  if (channel.sequence == EIGHT_SHORT || band >= format.longBands) return false;
  const spectrum = changetype<Floats>(channel.spectrum);
  for (let pulse = 0, index = format.longEdges[band]; pulse < count; pulse++) {
    index += read(5);
    const amplitude = read(4);
    if (index >= format.length) return false;
    while (format.longEdges[band + 1] <= index) band++;
    if (band >= channel.bands || channel.kinds[band] == ZERO || channel.kinds[band] >= NOISE) continue;
    // Pulses are rare, so the quantised value is worked out again rather than kept.
    const gain = channel.gains[band];
    const power = abs(spectrum[index]) / gain;
    const larger = format.powers[<i32>nearest(sqrt(power * sqrt(power))) + amplitude] * gain;
    spectrum[index] = spectrum[index] > 0 ? larger : -larger;
  }
  seek(resume);
  return true;
}

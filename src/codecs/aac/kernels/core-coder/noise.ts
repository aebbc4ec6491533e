// Perceptual noise substitution (ISO/IEC 14496-3, 4.6.13). The standard fixes each band's energy and leaves the noise to
// the decoder. Ours is a hash of the seed and the coefficient's index, so it is the same after a seek.
import { multiplyAdd, sumLanes } from '../../../../dsp/kernels/shared/simd';
import { copyScaled } from '../common/vectors';
import { Channel, NOISE } from './channel';

function hash(keys: v128): v128 {
  let bits = i32x4.mul(v128.xor(keys, i32x4.shr_u(keys, 16)), i32x4.splat(0x7feb352d));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 15)), i32x4.splat(0x846ca68b));
  // Odd, so that no band is all zeros.
  return v128.or(bits, i32x4.splat(1));
}

/**
 * Fills the channel's noise bands. `left` is the other channel if this is the right one of a pair, and else the same.
 * Where both have noise in a mid/side band, it is the same noise.
 */
export function substituteNoise(channel: Channel, left: Channel, seed: i32): void {
  for (let index = 0; index < channel.spanCount; index++) {
    const span = channel.span(index);
    const band = span.band;
    if (channel.kinds[band] != NOISE) continue;
    const isOwn = left != channel && !(channel.midSide[band] && left.kinds[band] == NOISE);
    const start = channel.spectrum + span.start;
    const end = channel.spectrum + span.end;
    let keys = i32x4.add(i32x4.splat(seed + span.start + (isOwn ? 4096 : 0)), i32x4(0, 4, 8, 12));
    let energy = f32x4.splat(0);
    for (let at = start; at < end; at += 16, keys = i32x4.add(keys, i32x4.splat(16))) {
      const noise = f32x4.convert_i32x4_s(inline.always(hash(keys)));
      v128.store(at, noise);
      energy = multiplyAdd(energy, noise, noise);
    }
    copyScaled(start, start, (<i32>(end - start)) >> 2, channel.gains[band] / sqrt(inline.always(sumLanes(energy))));
  }
}

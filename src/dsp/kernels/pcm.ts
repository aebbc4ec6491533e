// Sample conversion. Each loop may run up to one vector past `count`; the caller leaves room.

/** Little-endian 16-bit integers to floats in [-1, 1). */
export function int16ToFloat(input: usize, output: usize, count: i32): void {
  const scale = f32x4.splat(1.0 / 32768.0);
  for (let i: usize = 0; i < <usize>count; i += 8) {
    const samples = v128.load(input + i * 2);
    const at = output + i * 4;
    v128.store(at, f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(samples)), scale));
    v128.store(at, f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(samples)), scale), 16);
  }
}

/** Turns k / (2^(n-1) - 1) into k / 2^(n-1). Scaling by a power of two is exact, so only the subtraction rounds. */
function requantise(x: v128, fullScale: v128, step: v128): v128 {
  return f32x4.mul(f32x4.nearest(f32x4.sub(f32x4.mul(x, fullScale), x)), step);
}

/** Interleaves planar floats that were divided by `fullScale` - 1, and divides them by `fullScale` instead. */
export function interleaveRequantised(input: usize, output: usize, frames: i32, channels: i32, fullScale: f32): void {
  const scale = f32x4.splat(fullScale);
  const step = f32x4.splat(1.0 / fullScale);
  const plane = <usize>frames * 4;
  if (channels == 2) {
    for (let i: usize = 0; i < plane; i += 16) {
      const left = requantise(v128.load(input + i), scale, step);
      const right = requantise(v128.load(input + plane + i), scale, step);
      storeStereo(output + i * 2, left, right);
    }
    return;
  }
  const stride = <usize>channels * 4;
  const planar = channels == 1 ? output : input;
  for (let i: usize = 0; i < plane * channels; i += 16)
    v128.store(planar + i, requantise(v128.load(input + i), scale, step));
  if (channels == 1) return;
  for (let channel: usize = 0; channel < <usize>channels; channel++) {
    for (let i: usize = 0; i < <usize>frames; i++) {
      store<f32>(output + channel * 4 + i * stride, load<f32>(input + channel * plane + i * 4));
    }
  }
}

/** Interleaves two channels that stand one after the other, and multiplies them by `gain`. */
export function interleaveStereo(input: usize, output: usize, frames: i32, gain: f32): void {
  const scale = f32x4.splat(gain);
  const plane = <usize>frames * 4;
  for (let i: usize = 0; i < plane; i += 16) {
    storeStereo(output + i * 2, f32x4.mul(v128.load(input + i), scale), f32x4.mul(v128.load(input + plane + i), scale));
  }
}

function storeStereo(output: usize, left: v128, right: v128): void {
  v128.store(output, v128.shuffle<f32>(left, right, 0, 4, 1, 5));
  v128.store(output, v128.shuffle<f32>(left, right, 2, 6, 3, 7), 16);
}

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

/** Replaces interleaved stereo at the start of memory by the mean of each frame. It may run up to 3 frames over. */
export function averageStereo(frames: usize): void {
  const half = f32x4.splat(0.5);
  for (let at: usize = 0; at < frames * 4; at += 16) {
    const low = v128.load(at * 2);
    const high = v128.load(at * 2, 16);
    const sum = f32x4.add(v128.shuffle<f32>(low, high, 0, 2, 4, 6), v128.shuffle<f32>(low, high, 1, 3, 5, 7));
    v128.store(at, f32x4.mul(sum, half));
  }
}

// Test signals, and what ffmpeg makes of an encoded file.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import { floats, run } from '../support/tools.js';

/** A different tone in each channel, so that a swap shows. The fourth is low enough for an LFE channel. */
export function tones(samples, channels, rate, level = 0.5) {
  return Float32Array.from({ length: samples * channels }, (_, i) => {
    const frequency = i % channels === 3 ? 60 : 310 + 137 * (i % channels);
    return level * Math.sin((2 * Math.PI * frequency * Math.floor(i / channels)) / rate);
  });
}

/** Noise of `bitDepth`-bit integers that starts with both extremes. */
export function integerNoise(length, bitDepth) {
  const noise = Int32Array.from({ length }, (_, i) => Math.imul(i * i + i, 0x9e3779b1) >> (32 - bitDepth));
  noise.set([-(2 ** (bitDepth - 1)), 2 ** (bitDepth - 1) - 1]);
  return noise;
}

/** Encodes interleaved samples. The tensor is disposed as soon as the call returns, before a promise settles. */
export function encodeWith(encoder, data, channels, rate, options) {
  const wave = tf.tensor2d(data, [data.length / channels, channels], data instanceof Int32Array ? 'int32' : 'float32');
  try {
    return encoder(wave, rate, options);
  } finally {
    wave.dispose();
  }
}

/** Calls `action` with the path of a file that holds `bytes`. Through a pipe, ffmpeg would not trim the end. */
export function withFile(bytes, action) {
  const folder = mkdtempSync(join(tmpdir(), 'tfio-encode-'));
  try {
    writeFileSync(join(folder, 'audio'), bytes);
    return action(join(folder, 'audio'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** ffmpeg's samples, and the rate, channels and (for surround) speaker mask that it found. */
export function ffmpegDecode(bytes, codec = 'pcm_f32le') {
  const args = ['-v', 'error', '-xerror', '-err_detect', 'crccheck+explode', '-i'];
  const wav = withFile(bytes, (path) => run('ffmpeg', [...args, path, '-c:a', codec, '-f', 'wav', '-']));
  const values = floats(wav.subarray(wav.indexOf('data') + 8));
  const data = codec === 'pcm_s32le' ? new Int32Array(values.buffer) : values;
  return { data, channels: wav.readUInt16LE(22), rate: wav.readUInt32LE(24), mask: wav.readUInt32LE(40) };
}

/** ffprobe's description of the audio stream. */
export function ffprobe(bytes) {
  const args = ['-v', 'error', '-show_streams', '-of', 'json'];
  return withFile(bytes, (path) => JSON.parse(run('ffprobe', [...args, path])).streams[0]);
}

/** The gain and the signal-to-noise ratio in dB of one channel. A wrong pitch, delay or channel order ruins both. */
export function fidelity(original, decoded, channels, channel) {
  let [power, correlation, noise] = [0, 0, 0];
  for (let i = channel; i < original.length; i += channels) {
    power += original[i] ** 2;
    correlation += original[i] * decoded[i];
    noise += (original[i] - decoded[i]) ** 2;
  }
  return { gain: correlation / power, snr: 10 * Math.log10(power / noise) };
}

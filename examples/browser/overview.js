// Reduces a recording of any length to the columns of a picture, a block at a time, so that memory stays flat.
import * as tf from '@tensorflow/tfjs-core';
import * as tfio from 'tfjs-audio-io';

export const MELS = 128;
const MAX_COLUMNS = 1200;
const BLOCK_SAMPLES = 2 ** 16;
const FRAME_SECONDS = 0.04;

/**
 * Frames in dB from a full-scale sine.
 * @type {(nfft: number, stride: number) => tfio.audio.LogMelOptions}
 */
export function melOptions(nfft, stride) {
  const shift = -20 * Math.log10(nfft / 4);
  return { nfft, window: nfft, stride, padding: 'none', mels: MELS, melScale: 'htk', power: 2, topDb: null, shift };
}

export class Overview {
  /** How many samples have been taken in. */
  samplesDone = 0;
  #framesDone = 0;

  /** @param {tfio.audio.AudioIOTensor} audio */
  constructor(audio) {
    this.audio = audio;
    this.samples = audio.shape[0];
    this.columns = Math.min(MAX_COLUMNS, this.samples);
    this.nfft = 2 ** Math.max(8, Math.round(Math.log2(audio.rate * FRAME_SECONDS)));
    this.stride = Math.min(this.nfft, Math.floor(this.samples / this.columns));
    /** The least and the greatest sample of each column. */
    this.low = new Float32Array(this.columns).fill(Infinity);
    this.high = new Float32Array(this.columns).fill(-Infinity);
    /** The greatest power of each mel band in each column, in dB from a full-scale sine. */
    this.levels = new Float32Array(this.columns * MELS).fill(-Infinity);
    /** Samples that the next frame needs. The first zeros centre each frame on its time. */
    this.pending = new Float32Array(this.nfft / 2);
  }

  /**
   * Takes in the next block.
   * @returns {Promise<void>}
   */
  async advance() {
    const block = await this.audio.readAsync(this.samplesDone, this.samplesDone + BLOCK_SAMPLES);
    const mono = tfio.audio.toMono(block);
    const data = await mono.data();
    tf.dispose([block, mono]);
    for (const value of data) {
      const column = this.#columnAt(this.samplesDone++);
      if (value < this.low[column]) this.low[column] = value;
      if (value > this.high[column]) this.high[column] = value;
    }
    const trailingZeros = this.samplesDone === this.samples ? this.nfft / 2 - 1 : 0;
    const wave = new Float32Array(this.pending.length + data.length + trailingZeros);
    wave.set(this.pending);
    wave.set(data, this.pending.length);
    this.pending = wave.subarray(this.#addFrames(wave) * this.stride);
  }

  /** @type {(sample: number) => number} */
  #columnAt = (sample) => Math.floor((sample * this.columns) / this.samples);

  /**
   * @param {Float32Array} wave
   * @returns {number} How many frames it held.
   */
  #addFrames(wave) {
    const { nfft, stride } = this;
    const levels = tf.tidy(() =>
      tfio.audio.logMelSpectrogram(wave, this.audio.rate, melOptions(nfft, stride)).dataSync(),
    );
    for (let frame = 0; frame < levels.length; frame += MELS) {
      const column = this.#columnAt(this.#framesDone++ * stride) * MELS;
      for (let mel = 0; mel < MELS; mel++) {
        this.levels[column + mel] = Math.max(this.levels[column + mel], levels[frame + mel]);
      }
    }
    return levels.length / MELS;
  }
}

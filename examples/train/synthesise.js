// A formant synthesiser that says a few words, each a glide between two vowels, in many voices.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs';
import * as tfio from 'tfjs-audio-io';

/** The first two formants of each vowel, in Hz. */
const VOWELS = { a: [730, 1090], e: [530, 1840], i: [270, 2290], o: [570, 840], u: [300, 870] };
const WORDS = { eye: 'ai', ow: 'au', oi: 'oi', yeah: 'ie', you: 'iu', we: 'ui' };
const TAKES = 50;
const FORMANT_BANDWIDTH = 90;

/**
 * @param {number} rate
 * @returns {(input: number, frequency: number) => number} A two-pole filter whose resonance can move.
 */
function resonator(rate) {
  const radius = Math.exp((-Math.PI * FORMANT_BANDWIDTH) / rate);
  let [last, beforeLast] = [0, 0];
  return (input, frequency) => {
    const feedback = 2 * radius * Math.cos((2 * Math.PI * frequency) / rate);
    const output = (1 - feedback + radius ** 2) * input + feedback * last - radius ** 2 * beforeLast;
    beforeLast = last;
    return (last = output);
  };
}

/**
 * @param {string} vowels The word's first and last.
 * @param {number} rate
 * @param {(least: number, most: number) => number} between A random number.
 * @returns {Float32Array} The word in noise, at a random pitch, pace, loudness and size of throat.
 */
function say(vowels, rate, between) {
  const [from, to] = [...vowels].map((vowel) => VOWELS[vowel]);
  const [pitch, throat, loudness] = [between(90, 240), between(0.9, 1.15), between(0.05, 0.2)];
  const [onset, duration] = [between(0, 0.2), between(0.35, 0.65)];
  const formants = [resonator(rate), resonator(rate)];
  let phase = 0;
  return new Float32Array(Math.round((onset + duration + 0.1) * rate)).map((_, i) => {
    const progress = Math.min(1, Math.max(0, (i / rate - onset) / duration));
    phase = (phase + (pitch * (1.1 - 0.2 * progress)) / rate) % 1;
    const buzz = loudness * Math.sin(Math.PI * progress) * (2 * phase - 1);
    const voice = formants.reduce(
      (sound, filter, n) => filter(sound, throat * (from[n] + progress * (to[n] - from[n]))),
      buzz,
    );
    return voice + between(-0.003, 0.003);
  });
}

/**
 * Fills a folder with clips and a manifest of them. Like real collections, it mixes formats and rates.
 * @param {string} folder
 * @returns {Promise<string>} The path of the manifest.
 */
export async function synthesiseWords(folder) {
  let state = 1;
  const between = (least, most) => least + ((most - least) * (state = (state * 48271) % 0x7fffffff)) / 0x7fffffff;
  const lines = ['path,word'];
  mkdirSync(join(folder, 'clips'));
  for (const [word, vowels] of Object.entries(WORDS)) {
    for (let take = 0; take < TAKES; take++) {
      const rate = take % 2 ? 8000 : 16000;
      const [extension, encode] = take % 3 ? ['wav', tfio.audio.encodeWav] : ['flac', tfio.audio.encodeFlac];
      const wave = tf.tensor1d(say(vowels, rate, between));
      const name = `${word}-${take}.${extension}`;
      writeFileSync(join(folder, 'clips', name), await encode(wave, rate));
      wave.dispose();
      lines.push(`${name},${word}`);
    }
  }
  const manifest = join(folder, 'words.csv');
  writeFileSync(manifest, lines.join('\n'));
  return manifest;
}

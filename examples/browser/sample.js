// Makes a recording to try the page with: plucked strings, and then a rising whistle.
import * as tf from '@tensorflow/tfjs-core';
import * as tfio from 'tfjs-audio-io';

const RATE = 44100;
const SECONDS = 6;
/** Semitones above the A at 220 Hz. */
const NOTES = [0, 3, 7, 12, 10, 7, 3, 5, 0];
const NOTE_SECONDS = 0.35;

/**
 * Karplus and Strong's string: a burst of noise that goes round a delay, a little smoother each time.
 * @type {(wave: Float32Array, hertz: number, random: () => number) => void}
 */
function pluck(wave, hertz, random) {
  const string = Float32Array.from({ length: Math.round(RATE / hertz) }, random);
  for (let i = 0; i < wave.length; i++) {
    const at = i % string.length;
    wave[i] += 0.45 * string[at];
    string[at] = 0.496 * (string[at] + string[(at + 1) % string.length]);
  }
}

/** @type {() => File} */
export function sampleFile() {
  let state = 1;
  const random = () => (2 * (state = (state * 48271) % 0x7fffffff)) / 0x7fffffff - 1;
  const wave = new Float32Array(SECONDS * RATE);
  NOTES.forEach((note, i) =>
    pluck(wave.subarray(Math.round((i + 0.5) * NOTE_SECONDS * RATE)), 220 * 2 ** (note / 12), random),
  );
  const whistle = wave.subarray(-2 * RATE);
  for (let i = 0, phase = 0; i < whistle.length; i++) {
    phase += (2 * Math.PI * 300 * 20 ** (i / whistle.length)) / RATE;
    whistle[i] += 0.15 * Math.sin((Math.PI * i) / whistle.length) * Math.sin(phase);
  }
  return new File([tf.tidy(() => tfio.audio.encodeWav(tf.tensor1d(wave), RATE))], 'sample.wav');
}

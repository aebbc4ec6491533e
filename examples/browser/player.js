// Plays part of a file through Web Audio, decoding it a little ahead of the loudspeaker.
import * as tfio from 'tfjs-audio-io';

const AHEAD_SECONDS = 2;
const LATENCY_SECONDS = 0.1;
const POLL_MS = 25;

/**
 * @param {AudioContext} context
 * @param {import('@tensorflow/tfjs-core').Tensor2D} piece It is disposed of.
 * @returns {Promise<AudioBufferSourceNode>}
 */
async function nodeOf(context, piece) {
  const [samples, channels] = piece.shape;
  const data = await piece.data();
  piece.dispose();
  const buffer = context.createBuffer(channels, samples, context.sampleRate);
  for (let channel = 0; channel < channels; channel++) {
    const plane = buffer.getChannelData(channel);
    for (let i = 0; i < samples; i++) plane[i] = data[i * channels + channel];
  }
  return new AudioBufferSourceNode(context, { buffer });
}

/**
 * Resolves when the slice has ended or `signal` has aborted.
 * @param {File} file
 * @param {[start: number, stop: number]} slice In seconds.
 * @param {{ signal: AbortSignal, onTime: (seconds: number) => void }} options
 * @returns {Promise<void>}
 */
export async function play(file, slice, { signal, onTime }) {
  const context = new AudioContext();
  const rate = context.sampleRate;
  let audio;
  try {
    // The overview has already reported any damage.
    audio = await tfio.audio.AudioIOTensor.open(file, { rate, onWarning() {} });
    const [start, stop] = slice.map((seconds) => Math.min(audio.shape[0], Math.round(seconds * rate)));
    // The context's frame at which the file's first sample would sound.
    const origin = Math.round((context.currentTime + LATENCY_SECONDS) * rate) - start;
    for (let next = start, now = start; now < stop && !signal.aborted; now = context.currentTime * rate - origin) {
      onTime(Math.max(start, now) / rate);
      if (next < Math.min(stop, now + AHEAD_SECONDS * rate)) {
        const node = await nodeOf(context, await audio.readAsync(next, Math.min(stop, next + rate)));
        node.connect(context.destination);
        node.start((origin + next) / rate);
        next += rate;
      }
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  } finally {
    audio?.dispose();
    await context.close();
  }
}

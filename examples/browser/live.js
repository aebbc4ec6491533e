// Listens to the microphone: a scrolling spectrogram, and the scores of a keyword model.
import * as tfio from 'tfjs-audio-io';
import { loadKeywordModel, RATE } from './keywords.js';
import { MELS, melOptions } from './overview.js';
import { $, element, report } from './page.js';
import * as plots from './plots.js';

const SECONDS_SHOWN = 8;
const STRIDE = RATE / 100;
const SCORES_A_SECOND = 5;
/** A word is heard at this score, and not again within a second, since the windows overlap. */
const THRESHOLD = 0.8;
const MAX_HEARD = 8;
const MAX_BARS = 12;

/** @type {import('./keywords.js').KeywordModel | undefined} */
let model;

/** @type {(blocks: ReadableStream<tfio.stream.AudioBlock>) => Promise<void>} */
function scrollSpectrogram(blocks) {
  const canvas = Object.assign($('live-spectrogram'), { width: (SECONDS_SHOWN * RATE) / STRIDE, height: MELS });
  const context = canvas.getContext('2d');
  const write = ({ data, frames }) => {
    context.drawImage(canvas, -frames, 0);
    context.putImageData(plots.spectrogramImage(data), canvas.width - frames, 0);
  };
  return blocks.pipeThrough(tfio.stream.logMel(melOptions(512, STRIDE))).pipeTo(new WritableStream({ write }));
}

/**
 * Shows each word's score, or the best scores of a model with many words.
 * @type {(scores: ArrayLike<number>) => void}
 */
function showScores(scores) {
  const words = model.labels.map((label, index) => ({ label, score: scores[index] }));
  if (words.length > MAX_BARS) words.sort((a, b) => b.score - a.score).length = MAX_BARS;
  $('scores').replaceChildren(
    ...words.map(({ label, score }) => {
      const bar = Object.assign(element('li', element('span', label), element('span', score.toFixed(2))), {
        title: label,
      });
      bar.style.setProperty('--score', score);
      bar.classList.toggle('sure', score >= THRESHOLD);
      return bar;
    }),
  );
}

/** @type {(blocks: ReadableStream<tfio.stream.AudioBlock>) => Promise<void>} */
async function spotKeywords(blocks) {
  // A model that cannot keep up skips windows, so that its scores stay current.
  const options = { frameLength: RATE, frameStep: RATE / SCORES_A_SECOND, maxQueue: 1, overflow: 'drop' };
  let last = { label: '', timestamp: -Infinity };
  for await (const { audio, timestamp } of tfio.stream.windows(blocks, options)) {
    let scores;
    try {
      scores = model?.score(audio);
    } finally {
      audio.dispose();
    }
    if (!scores) continue;
    showScores(scores);
    const best = scores.reduce((top, score, index) => (score > scores[top] ? index : top), 0);
    const label = model.labels[best];
    const isRepeat = label === last.label && timestamp < last.timestamp + 1;
    if (scores[best] >= THRESHOLD && !label.startsWith('_') && !isRepeat) {
      last = { label, timestamp };
      $('heard').prepend(element('li', element('b', label), ' ', plots.clock(timestamp + 1, 1)));
      $('heard').children[MAX_HEARD]?.remove();
    }
    // The page gets a turn between two windows, however slow the model is.
    await new Promise((resolve) => setTimeout(resolve));
  }
}

/**
 * Resolves once `signal` has aborted, which releases the microphone.
 * @type {(signal: AbortSignal) => Promise<void>}
 */
export async function listen(signal) {
  $('heard').replaceChildren();
  const onWarning = (/** @type {Error} */ warning) => report('warning', warning);
  try {
    const [seen, scored] = tfio.stream.microphone({ rate: RATE, mono: true, signal, onWarning }).tee();
    await Promise.all([scrollSpectrogram(seen), spotKeywords(scored)]);
  } catch (error) {
    if (!signal.aborted) report('error', error);
  }
}

/** @type {(files: File[]) => Promise<void>} */
export async function useModel(files) {
  if (files.length === 0) return;
  $('messages').replaceChildren();
  try {
    const loaded = await loadKeywordModel(files);
    model?.dispose();
    model = loaded;
    $('model-hint').textContent = `The model scores the last second of audio, ${SCORES_A_SECOND} times a second.`;
    showScores(model.labels.map(() => 0));
  } catch (error) {
    report('error', error);
  }
}

plots.drawAxis($('live-frequency-axis'), plots.frequencyTicks(RATE));
plots.drawAxis(
  $('live-time-axis'),
  Array.from({ length: SECONDS_SHOWN + 1 }, (_, ago) => [ago === 0 ? 'now' : `−${ago} s`, 1 - ago / SECONDS_SHOWN]),
);

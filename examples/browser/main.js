// Shows a dropped or chosen file and plays a slice of it, or listens to the microphone. Run `npm run example:browser`.
import '@tensorflow/tfjs-backend-cpu';
import * as tfio from 'tfjs-audio-io';
import { listen, useModel } from './live.js';
import { Overview } from './overview.js';
import { $, element, report } from './page.js';
import { play } from './player.js';
import * as plots from './plots.js';
import { sampleFile } from './sample.js';

/** How long decoding may keep the page from answering, and how often the plots are drawn meanwhile. */
const WORK_MS = 25;
const REDRAW_MS = 200;
/** A narrower drag is a click, and clears the selection. */
const LEAST_DRAG = 0.003;

/** @type {{ file: File, duration: number, slice: [number, number] } | undefined} */
let recording;
let showing = new AbortController();
/** @type {AbortController | undefined} */
let playing;
/** @type {AbortController | undefined} */
let listening;

/** @type {(info: tfio.AudioInfo) => void} */
function showFacts({ container, codec, rate, channels, samples, duration, bitDepth, tags, tracks }) {
  const facts = [
    ['container', container],
    ['codec', codec],
    ['rate', `${rate.toLocaleString('en')} Hz`],
    ['channels', channels],
    ['bits', bitDepth],
    ['samples', samples.toLocaleString('en')],
    ['duration', plots.clock(duration, 3)],
    ['tracks', tracks.length > 1 ? tracks.length : undefined],
    ...Object.entries(tags),
  ].filter(([, value]) => value !== undefined);
  $('facts').replaceChildren(
    ...facts.map(([name, value]) => element('div', element('dt', name), element('dd', String(value)))),
  );
}

/**
 * Draws the plots as the audio is decoded.
 * @type {(audio: tfio.audio.AudioIOTensor, signal: AbortSignal) => Promise<void>}
 */
async function showPlots(audio, signal) {
  const overview = new Overview(audio);
  plots.drawAxis($('frequency-axis'), plots.frequencyTicks(audio.rate));
  plots.drawAxis($('time-axis'), plots.timeTicks(overview.samples / audio.rate));
  for (let drawn = -Infinity, isDone = false; !isDone;) {
    const deadline = performance.now() + WORK_MS;
    while (!isDone && performance.now() < deadline) {
      await overview.advance();
      isDone = overview.samplesDone === overview.samples;
    }
    await new Promise((resolve) => setTimeout(resolve));
    signal.throwIfAborted();
    if (!isDone && performance.now() < drawn + REDRAW_MS) continue;
    plots.drawWaveform($('waveform'), overview);
    plots.drawSpectrogram($('spectrogram'), overview);
    $('progress').value = overview.samplesDone / overview.samples;
    drawn = performance.now();
  }
}

/**
 * Stops whatever the page was doing, and empties it.
 * @type {(title: string) => AbortSignal}
 */
function clear(title) {
  for (const activity of [playing, listening, showing]) activity?.abort();
  $('name').textContent = title;
  $('messages').replaceChildren();
  $('recording').hidden = $('live').hidden = true;
  document.body.ariaBusy = 'false';
  return (showing = new AbortController()).signal;
}

/** @type {(file: File | undefined) => Promise<void>} */
async function show(file) {
  if (!file) return;
  const signal = clear(file.name);
  document.body.ariaBusy = 'true';
  let audio;
  try {
    const onWarning = (/** @type {Error} */ warning) => signal.aborted || report('warning', warning);
    audio = await tfio.audio.AudioIOTensor.open(file, { signal, onWarning });
    const info = await audio.info();
    signal.throwIfAborted();
    if (info.samples === 0) throw new Error('The file holds no samples.');
    recording = { file, duration: info.duration, slice: [0, info.duration] };
    showFacts(info);
    select(0, 0);
    $('recording').hidden = $('progress').hidden = false;
    await showPlots(audio, signal);
  } catch (error) {
    if (!signal.aborted) report('error', error);
  } finally {
    audio?.dispose();
  }
  if (signal.aborted) return;
  $('progress').hidden = true;
  document.body.ariaBusy = 'false';
}

/**
 * Selects what lies between two fractions of the recording.
 * @type {(from: number, to: number) => void}
 */
function select(from, to) {
  const isClick = Math.abs(to - from) < LEAST_DRAG;
  const [left, right] = isClick ? [0, 1] : [Math.min(from, to), Math.max(from, to)];
  recording.slice = [left * recording.duration, right * recording.duration];
  $('selection').hidden = isClick;
  Object.assign($('selection').style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
  const times = recording.slice.map((time) => plots.clock(time, 2)).join(' to ');
  $('range').textContent = isClick ? 'Drag across the plots to select a slice.' : times;
}

/** @type {(event: PointerEvent) => number} */
function fractionAt({ clientX }) {
  const { left, width } = $('plots').getBoundingClientRect();
  return Math.min(1, Math.max(0, (clientX - left) / width));
}

/** @type {() => Promise<void>} */
async function togglePlaying() {
  if (playing) return playing.abort();
  const { file, slice, duration } = recording;
  const { signal } = (playing = new AbortController());
  $('play').textContent = 'Stop';
  const onTime = (/** @type {number} */ time) => {
    $('playhead').style.left = `${(100 * time) / duration}%`;
    $('playhead').hidden = false;
  };
  await play(file, slice, { signal, onTime }).catch((error) => report('error', error));
  playing = undefined;
  $('play').textContent = 'Play';
  $('playhead').hidden = true;
}

/** @type {() => Promise<void>} */
async function toggleListening() {
  if (listening) return listening.abort();
  clear('Microphone');
  $('live').hidden = false;
  $('listen').textContent = 'Stop listening';
  $('listen').ariaPressed = 'true';
  await listen((listening = new AbortController()).signal);
  listening.abort();
  listening = undefined;
  $('listen').textContent = 'Use the microphone';
  $('listen').ariaPressed = 'false';
}

$('listen').onclick = toggleListening;
$('sample').onclick = () => show(sampleFile());
$('model').onchange = ({ target }) => useModel([...target.files]);
$('play').onclick = togglePlaying;
$('file').onchange = ({ target }) => show(target.files[0]);
$('plots').onpointerdown = (down) => {
  $('plots').setPointerCapture(down.pointerId);
  $('plots').onpointermove = (move) => select(fractionAt(down), fractionAt(move));
  select(0, 0);
};
$('plots').onlostpointercapture = () => ($('plots').onpointermove = null);
document.ondragover =
  document.ondragleave =
  document.ondrop =
    (event) => {
      event.preventDefault();
      document.body.classList.toggle('dragging', event.type === 'dragover');
      if (event.type === 'drop') show(event.dataTransfer.files[0]);
    };

plots.drawAxis($('amplitude-axis'), plots.amplitudeTicks());
const stops = plots.COLOURS.map((colour) => `rgb(${colour})`);
document.body.style.setProperty('--shades', `linear-gradient(to right, ${stops})`);
for (const id of ['file', 'sample', 'listen']) $(id).disabled = false;

import { expect } from 'chai';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expectClose } from '../support/assertions.js';
import { chunk, fmtChunk, int16Bytes, riff } from '../support/building.js';
import { TONE_LABELS, TONES, writeToneModel } from '../support/graph-models.js';
import { launchChromium, openPageIn } from './browsers.js';
import { project } from './hooks.js';
import { VITE_MODES } from './vite.js';

const RATE = 48000;
const MARKUP = '<img src=x onerror=alert(1)>';

/** Serves the app in `root`, and gives a function that opens it in a Chromium whose microphone plays the "yes" tone. */
function useMicrophone(root, prepare = () => {}) {
  let server;
  let browser;
  let page;
  before(async () => {
    const tone = Array.from({ length: 20 * RATE }, (_, i) =>
      Math.round(16384 * Math.sin((2 * Math.PI * TONES.yes * i) / RATE)),
    );
    project.write('yes.wav', riff(fmtChunk({ rate: RATE }), chunk('data', int16Bytes(tone))));
    prepare();
    server = await VITE_MODES['vite build'](project, root);
  });
  afterEach(async () => {
    await browser?.close();
    expect([...page.complaints, server.warnings()].join('')).to.equal('');
  });
  after(() => server?.close());
  return async (answer = 'allow') => {
    browser = await launchChromium([
      '--use-fake-device-for-media-stream',
      '--allow-loopback-in-peer-connection',
      `--use-fake-ui-for-media-stream${answer === 'deny' ? '=deny' : ''}`,
      `--use-file-for-fake-audio-capture=${join(project.path, 'yes.wav')}`,
    ]);
    page = await openPageIn(browser, server.url);
    await page.evaluate(() => {
      const getUserMedia = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
      globalThis.tracks = [];
      navigator.mediaDevices.getUserMedia = async (constraints) => {
        const stream = await getUserMedia(constraints);
        globalThis.tracks.push(...stream.getTracks());
        return stream;
      };
    });
    return page;
  };
}

const released = (page, count = 1) =>
  page.waitForFunction((n) => globalThis.tracks.filter(({ readyState }) => readyState === 'ended').length === n, count);

describe('capturing audio in Chromium', () => {
  const openApp = useMicrophone('capture', () => {
    mkdirSync(join(project.path, 'capture'));
    project.write(
      'capture/index.html',
      '<link rel="icon" href="data:,"><script type="module" src="./main.js"></script>',
    );
    project.write(
      'capture/main.js',
      `import { stream } from 'tfjs-audio-io/core';
      const failure = (blocks) => blocks.pipeTo(new WritableStream()).catch((e) => [e.name, e.code, e.message].join(' '));
      Object.assign(globalThis, { stream, failure });`,
    );
  });
  async function open(answer) {
    const page = await openApp(answer);
    await page.waitForFunction(() => globalThis.stream);
    return page;
  }

  it("gives the microphone's tone at its own level and pitch, and releases it on cancel", async () => {
    const page = await open();
    const blocks = await page.evaluate(async () => {
      const blocks = [];
      for await (const block of globalThis.stream.microphone({ rate: 16000, mono: true })) {
        if (blocks.push({ ...block, data: [...block.data] }) === 100) break;
      }
      return blocks;
    });
    await released(page);
    blocks.reduce((position, { data, ...facts }) => {
      expect(facts).to.deep.equal({
        channels: 1,
        rate: 16000,
        position,
        timestamp: position / 16000,
        discontinuous: false,
      });
      return position + data.length;
    }, 0);
    // The median block, since a busy machine makes the fake device skip.
    const step = (2 * Math.PI * TONES.yes) / 16000;
    const amplitudes = blocks.map(({ data }) => {
      const sum = (wave) => data.reduce((total, value, i) => total + value * wave(step * i), 0);
      return (2 * Math.hypot(sum(Math.sin), sum(Math.cos))) / data.length;
    });
    expect(amplitudes.sort((a, b) => a - b)[50]).to.be.closeTo(0.5, 0.01);
  });

  it('releases it when cancelled during the prompt, or aborted, and says when it is lost or missing', async () => {
    const page = await open();
    const failures = await page.evaluate(async () => {
      const { stream, failure, tracks } = globalThis;
      await stream.microphone().cancel();
      const aborted = await failure(stream.microphone({ signal: AbortSignal.timeout(200) }));
      const blocks = stream.microphone();
      const reader = blocks.getReader();
      await reader.read();
      reader.releaseLock();
      tracks.at(-1).stop();
      return [aborted, await failure(blocks), await failure(stream.microphone({ deviceId: 'none' }))];
    });
    await released(page, 3);
    [/aborted/, /unplugged/, /No microphone/].forEach((words, i) =>
      expect(failures[i])
        .to.match(/^AudioError IO /)
        .and.match(words),
    );
  });

  it('explains a refused permission', async () => {
    const page = await open('deny');
    const message = await page.evaluate(() => globalThis.failure(globalThis.stream.microphone()));
    expect(message).to.match(/^AudioError IO Permission to use the microphone was refused/);
  });

  it("reads a MediaStream's channels, marks what a slow reader lost, and leaves the track to its owner", async () => {
    const page = await open();
    await page.mouse.click(1, 1);
    const seen = await page.evaluate(async () => {
      const context = new AudioContext();
      const [merger, target] = [
        new ChannelMergerNode(context, { numberOfInputs: 2 }),
        context.createMediaStreamDestination(),
      ];
      [0.25, -0.5].forEach((offset, channel) => {
        const constant = new ConstantSourceNode(context, { offset });
        constant.connect(merger, 0, channel);
        constant.start();
      });
      merger.connect(target);
      const [track] = target.stream.getTracks();
      let onWarning;
      const warned = new Promise(
        (resolve) => (onWarning = (warning) => warning.code === 'LIMIT' && resolve(warning.message)),
      );
      const slow = globalThis.stream.fromMediaStream(target.stream, { bufferDuration: 0.1, onWarning }).getReader();
      const warning = await warned;
      const { position, discontinuous } = (await slow.read()).value;
      await slow.cancel();
      const { readyState } = track;
      let frame;
      for await (const { data } of globalThis.stream.fromMediaStream(target.stream)) {
        if (frame || data.at(-1) === 0 || data[0] === 0) continue;
        frame = [...data.slice(-2)];
        track.stop();
      }
      return { warning, position, discontinuous, readyState, frame };
    });
    expect(seen).to.include({ discontinuous: true, readyState: 'live' });
    expect(seen.position).to.be.above(0);
    expect(seen.warning).to.match(/bufferDuration/);
    expectClose(seen.frame, [0.25, -0.5], 1e-3);
  });

  it('hears the far end of a call that no element plays', async () => {
    const page = await open();
    await page.mouse.click(1, 1);
    const peak = await page.evaluate(async () => {
      const [caller, callee] = [new RTCPeerConnection(), new RTCPeerConnection()];
      caller.onicecandidate = ({ candidate }) => callee.addIceCandidate(candidate);
      callee.onicecandidate = ({ candidate }) => caller.addIceCandidate(candidate);
      const answered = new Promise((resolve) => (callee.ontrack = ({ streams }) => resolve(streams[0])));
      const voice = await navigator.mediaDevices.getUserMedia({ audio: { echoCancellation: false } });
      caller.addTrack(voice.getTracks()[0], voice);
      await caller.setLocalDescription();
      await callee.setRemoteDescription(caller.localDescription);
      await callee.setLocalDescription();
      await caller.setRemoteDescription(callee.localDescription);
      for await (const { data, timestamp } of globalThis.stream.fromMediaStream(await answered)) {
        if (Math.max(...data) > 0.1 || timestamp > 10) return Math.max(...data);
      }
    });
    expect(peak).to.be.above(0.1);
  });
});

describe("the example page's microphone", () => {
  const open = useMicrophone('example');

  it('scrolls a spectrogram, hears "yes" from a chosen model, and lets go when stopped', async () => {
    const page = await open();
    await page.click('#listen');
    project.write('labels.txt', TONE_LABELS.with(2, MARKUP).join('\n'));
    const files = writeToneModel(join(project.path, 'model'));
    await page.setInputFiles('#model', files.slice(0, 1));
    await page.getByText('Choose the .bin files of weights').waitFor();
    await page.setInputFiles('#model', [...files, join(project.path, 'labels.txt')]);
    await page.locator('#heard').getByText('yes').first().waitFor();
    expect(await page.textContent('#scores')).to.include(MARKUP);
    expect([await page.locator('img').count(), await page.textContent('#messages')]).to.deep.equal([0, '']);
    await page.click('#listen');
    await released(page);

    const peak = await page.$eval('#live-spectrogram', (canvas) => {
      const { data } = canvas.getContext('2d').getImageData(canvas.width - 50, 0, 50, canvas.height);
      const rows = Array.from({ length: canvas.height }, (_, y) =>
        data.subarray(200 * y, 200 * (y + 1)).reduce((a, b) => a + b),
      );
      const { y, height } = canvas.getBoundingClientRect();
      return y + (height * (rows.indexOf(Math.max(...rows)) + 0.5)) / rows.length;
    });
    const tick = await page.locator('#live-frequency-axis').getByText(String(TONES.yes)).boundingBox();
    expect(peak).to.be.closeTo(tick.y + tick.height / 2, 4);
  });

  it('shows a refusal, and can be asked again', async () => {
    const page = await open('deny');
    await page.click('#listen');
    await page.getByText('Error: Permission to use the microphone was refused').waitFor();
    expect(await page.textContent('#listen')).to.equal('Use the microphone');
  });
});

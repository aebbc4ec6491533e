import { expect } from 'chai';
import { fixture } from '../support/fixtures.js';
import { openPage, project } from './hooks.js';
import { VITE_MODES } from './vite.js';

const RATE = 16000;
const MARKUP = '<img src=x onerror=alert(1)>';

function chunk(id, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = new Uint8Array(Uint32Array.of(body.length).buffer);
  return Buffer.concat([Buffer.from(id), size, body, Buffer.alloc(body.length % 2)]);
}

/** A WAV file whose first half is silent, and whose second is a 1 kHz tone at half of full scale. */
function halfTone(seconds, title = 'Tone') {
  const samples = new Int16Array(seconds * RATE);
  for (let i = samples.length / 2; i < samples.length; i++)
    samples[i] = 16384 * Math.sin((2 * Math.PI * 1000 * i) / RATE);
  const format = chunk('fmt ', Uint16Array.of(1, 1, RATE, 0, 2 * RATE, 0, 2, 16).buffer);
  return chunk(
    'RIFF',
    'WAVE',
    format,
    chunk('LIST', 'INFO', chunk('INAM', `${title}\0`)),
    chunk('data', samples.buffer),
  );
}

for (const [mode, serve] of Object.entries(VITE_MODES)) {
  describe(`the example page, through ${mode}`, () => {
    let server;
    let page;
    before(async () => {
      server = await serve(project, 'example');
      page = await openPage(server.url);
      await page.waitForSelector('#file:enabled');
    });
    afterEach(() => expect([...page.complaints.splice(0), server.warnings()].join('')).to.equal(''));
    after(() => Promise.all([page?.close(), server?.close()]));

    const choose = (name, buffer) => page.setInputFiles('#file', { name, mimeType: '', buffer });
    const finished = () => page.waitForSelector('body[aria-busy=false]');
    const show = (name, buffer) => choose(name, buffer).then(finished);
    const facts = async () =>
      Object.fromEntries(await page.$$eval('#facts div', (all) => all.map((fact) => fact.innerText.split('\n'))));

    /** The sum of red, green and blue down a canvas, at a fraction of its width. */
    const brightness = (selector, fraction) =>
      page.$eval(
        selector,
        (canvas, at) => {
          const column = new OffscreenCanvas(1, canvas.height).getContext('2d');
          column.drawImage(canvas, -Math.floor(canvas.width * at), 0);
          const { data } = column.getImageData(0, 0, 1, canvas.height);
          return Array.from({ length: canvas.height }, (_, y) => data[4 * y] + data[4 * y + 1] + data[4 * y + 2]);
        },
        fraction,
      );

    it('shows the facts of a dropped file', async () => {
      await page.evaluate(
        (bytes) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([Uint8Array.from(bytes)], 'cbr.mp3'));
          document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
        },
        [...fixture('mpeg/cbr.mp3')],
      );
      await finished();
      expect(await facts()).to.include({ codec: 'mp3', rate: '44,100 Hz', channels: '2', duration: '0:01.000' });
    });

    it('shows a sample of its own', async () => {
      await page.click('#sample');
      await finished();
      expect(await facts()).to.include({ codec: 'pcm_s16le', duration: '0:06.000' });
      expect((await brightness('#waveform', 0.83)).filter(Boolean).length).to.be.above(20);
    });

    it('draws a tone where the axes say that it is', async () => {
      await show('tone.wav', halfTone(8));
      const height = (column) => column.filter(Boolean).length / column.length;
      expect(height(await brightness('#waveform', 0.49))).to.be.below(0.02);
      expect(height(await brightness('#waveform', 0.51))).to.be.closeTo(0.5, 0.02);

      const bands = await brightness('#spectrogram', 0.75);
      const box = await page.locator('#spectrogram').boundingBox();
      const tick = await page.locator('#frequency-axis').getByText('1k').boundingBox();
      const peak = box.y + (box.height * (bands.indexOf(Math.max(...bands)) + 0.5)) / bands.length;
      expect(peak).to.be.closeTo(tick.y + tick.height / 2, 3);
      const middle = await page.locator('#time-axis').getByText('0:04').boundingBox();
      expect(middle.x + middle.width / 2).to.be.closeTo(box.x + box.width / 2, 1);
    });

    it('plays the slice that is dragged over', async () => {
      await show('slice.wav', halfTone(2));
      await page.evaluate(() => {
        const { start } = AudioBufferSourceNode.prototype;
        globalThis.played = [];
        AudioBufferSourceNode.prototype.start = function (when) {
          const peak = this.buffer.getChannelData(0).reduce((a, b) => Math.max(a, b));
          globalThis.played.push({ seconds: this.buffer.duration, peak });
          start.call(this, when);
        };
      });
      const { x, y, width } = await page.locator('#waveform').boundingBox();
      await page.mouse.move(x + 0.85 * width, y + 20);
      await page.mouse.down();
      await page.mouse.move(x + 0.6 * width, y + 20);
      await page.mouse.up();
      expect(await page.textContent('#range')).to.equal('0:01.20 to 0:01.70');
      await page.click('#play');
      await page.waitForFunction(() => globalThis.played.length > 0 && document.querySelector('#playhead').hidden);
      const [{ seconds, peak }, ...more] = await page.evaluate(() => globalThis.played);
      expect(more).to.eql([]);
      expect(seconds).to.be.closeTo(0.5, 0.005);
      expect(peak).to.be.closeTo(0.5, 0.005);
    });

    it('keeps names and tags as text', async () => {
      await show(`${MARKUP}.wav`, halfTone(1, MARKUP));
      expect(await page.textContent('#name')).to.equal(`${MARKUP}.wav`);
      expect(await facts()).to.include({ title: MARKUP });
      expect(await page.locator('img').count()).to.equal(0);
    });

    it('shows a warning for a cut-off file, and an error for one that is not audio', async () => {
      await show('cut.wav', halfTone(2).subarray(0, 40_000));
      expect(await page.textContent('#messages')).to.match(/^Warning: cut\.wav: /);
      expect(await page.isVisible('#waveform')).to.equal(true);
      await show(MARKUP, Buffer.from('These words are not audio.'));
      expect(await page.textContent('#messages')).to.include(`Error: ${MARKUP}: `);
      expect(await page.isVisible('#waveform')).to.equal(false);
    });

    it('takes another file while a long one is being drawn', async () => {
      await page.evaluate(
        async (short) => {
          const pick = (name, ...parts) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File(parts, name));
            document.dispatchEvent(new DragEvent('drop', { dataTransfer }));
          };
          // An AU file of unknown length: three hours of mu-law.
          const header = Uint8Array.of(
            46,
            115,
            110,
            100,
            0,
            0,
            0,
            24,
            255,
            255,
            255,
            255,
            0,
            0,
            0,
            1,
            0,
            0,
            31,
            64,
            0,
            0,
            0,
            1,
          );
          pick('long.au', header, ...Array(180).fill(new Blob([new Uint8Array(60 * 8000)])));
          const progress = document.querySelector('#progress');
          progress.value = 0;
          while (progress.value === 0) await new Promise(requestAnimationFrame);
          globalThis.seen = { progress: progress.value, facts: document.querySelector('#facts').textContent };
          pick('short.wav', Uint8Array.from(short));
        },
        [...halfTone(1)],
      );
      await finished();
      const seen = await page.evaluate(() => globalThis.seen);
      expect(seen.progress).to.be.below(0.5);
      expect(seen.facts).to.include('3:00:00.000');
      expect(await facts()).to.include({ duration: '0:01.000' });
      expect(await page.textContent('#messages')).to.equal('');
    });
  });
}

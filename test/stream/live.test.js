import { expect } from 'chai';
import { fileURLToPath } from 'node:url';
import * as tfio from '../../dist/index.js';
import { expectClose } from '../support/assertions.js';
import { run } from '../support/tools.js';
import { blocksOf, collect, generate, samplesOf, scratchFolder } from './blocks.js';

const node = (script, ...args) =>
  run(process.execPath, [
    '--expose-gc',
    fileURLToPath(new URL(`../../${script}`, import.meta.url)),
    ...args,
  ]).toString();

describe('live audio, end to end', () => {
  const path = scratchFolder();

  it('decodes a recording while it is being written', async () => {
    const data = generate(3000, 2, (i, channel) => (i - 1500 * channel) / 32768);
    const [first, ...rest] = blocksOf(data, { channels: 2, rate: 8000 });
    const writer = tfio.stream.wavSink(path('a.wav'), { followable: true }).getWriter();
    await writer.write(first);
    const decoded = tfio.audio.decodeStream(tfio.stream.follow(path('a.wav'), { idleTimeout: 0.5 }));
    const reader = decoded.getReader();
    const { value: early } = await reader.read();
    reader.releaseLock();
    for (const block of rest) await writer.write(block);
    await writer.close();
    expectClose(samplesOf([early, ...(await collect(decoded))]), data);
  });

  it("prints the levels of the example's station, and stops", () => {
    const lines = node('examples/radio.js', '--seconds', '1').trim().split('\n');
    const [times, levels] = [0, 2].map((column) => lines.map((line) => Number(line.trim().split(/ +/)[column])));
    expect(times).to.deep.equal([0, 0.25, 0.5, 0.75]);
    // Two tones of amplitude 0.8 sin²(πt/4), averaged, and 1,105 frames late from the encoder and the decoder.
    const power = (time) => (0.8 * Math.sin((Math.PI * Math.max(0, time - 1105 / 48000)) / 4) ** 2) ** 2 / 4;
    const meanPower = (start) => generate(500, 1, (i) => power(start + (i + 0.5) / 1000)).reduce((a, b) => a + b) / 500;
    expectClose(
      levels,
      times.map((time) => 10 * Math.log10(meanPower(time))),
      0.3,
    );
  });

  it('keeps memory flat and timestamps exact through a short soak', () => {
    expect(node('benchmarks/soak-stream.js', '--hours', '0.05')).to.include('Every timestamp was exact');
  });
});

import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import * as tfio from '../../dist/index.js';
import { range, useFolders } from './clips.js';

const AsyncFunction = (async () => {}).constructor;

/** A hum of a word's pitch, with the level, length and place in the clip that the take decides. */
function say(word, take) {
  const [pitch, level] = [(150 + 90 * word) * (1 + (take % 5) / 100), 0.02 * (1 + (take % 7))];
  const [onset, length] = [300 * (take % 4), 2500 + 200 * (take % 6)];
  const hum = (i) => [1, 2, 3].reduce((sum, n) => sum + Math.sin((2 * Math.PI * n * pitch * i) / 8000) / n, 0);
  const samples = Float32Array.from({ length: onset + length }, (_, i) => (i < onset ? 0 : level * hum(i)));
  return tfio.audio.encodeWav(samples, 8000);
}

describe('the first example of the manual on datasets', () => {
  const folderOf = useFolders();

  it('learns', async () => {
    const [, example] = /```js\r?\n([^]*?)```/.exec(
      readFileSync(new URL('../../docs/datasets.md', import.meta.url), 'utf8'),
    );
    const clips = range(6).flatMap((word) => range(11).map((take) => [`${word}/${take}.wav`, say(word, take)]));
    const code = example.replace("'words'", JSON.stringify(folderOf(Object.fromEntries(clips))));
    const run = new AsyncFunction('tf', 'tfio', 'console', `${code}; return [model, history];`);
    const [model, history] = await run(tf, tfio, { log() {} });
    model.optimizer.dispose();
    model.dispose();
    expect(history.acc.at(-1)).to.be.above(0.9);
  });
});

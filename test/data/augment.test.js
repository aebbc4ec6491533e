import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import { convolve } from '#internal/dsp/convolve.js';
import { audio } from '../../dist/index.js';
import { expectError, expectRejection } from '../support/assertions.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { collect, range, useFolders, wav } from './clips.js';

/** A float WAV file of these samples. */
function wavOf(samples, rate = 8000, channels = 1) {
  const header = wav(0, samples.length / channels, { rate, channels }).subarray(0, 44);
  return Buffer.concat([header, Buffer.from(Float32Array.from(samples).buffer)]);
}

const tone = (hertz, length, rate = 8000) => range(length).map((i) => 0.5 * Math.sin((2 * Math.PI * hertz * i) / rate));
const hiss = (length, seed) => [...tf.tidy(() => tf.randomUniform([length], -1, 1, 'float32', seed).dataSync())];
const energy = (values) => values.reduce((sum, value) => sum + value * value, 0);
const largestGap = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

async function augmented(sources, augment, options) {
  const clips = await collect(audio.dataset(sources, { workers: 0, seed: 1, augment, ...options }));
  return clips.map(({ audio }) => [...audio.data]);
}

describe('augment', () => {
  const folderOf = useFolders();
  const serve = useServers();
  const clean = tone(500, 4000);

  it('draws a gain from the range, for the given share of the clips', async () => {
    const clips = await augmented(Array(400).fill(wavOf([1])), { gain: { range: [-6, 6], probability: 0.25 } });
    const gains = clips.map(([value]) => 20 * Math.log10(value)).filter((gain) => gain !== 0);
    expect(gains.length).to.be.within(70, 130);
    expect(Math.min(...gains)).to.be.within(-6, -5);
    expect(Math.max(...gains)).to.be.within(5, 6);
  });

  it('takes the path of one recording for sources, and false or null for no step', async () => {
    const path = `${folderOf({ 'hiss.wav': wavOf(hiss(4000, 1)) })}/hiss.wav`;
    const [noisy] = await augmented([wavOf(clean)], { noise: { sources: path, snr: 10 }, gain: null, reverb: false });
    expect(energy(clean) / energy(noisy.map((value, i) => value - clean[i]))).to.be.closeTo(10, 0.01);
  });

  it('changes length and pitch with the speed, and still gives desiredSamples', async () => {
    const [fast] = await augmented([wavOf(clean)], { speed: [1.25, 1.25] });
    expect(fast).to.have.length(3200);
    expect(largestGap(fast.slice(100, -100), tone(625, 3200).slice(100))).to.be.below(1e-4);
    const [slow] = await augmented([wavOf(clean)], { speed: 0.8 }, { desiredSamples: 4500 });
    expect(slow).to.have.length(4500);
    expect(largestGap(slow.slice(100, -100), tone(400, 4500).slice(100))).to.be.below(1e-4);
  });

  it('adds noise at the ratio asked for, resampled, repeated, and measured without the padding', async () => {
    const noise = { sources: [wavOf(tone(1000, 9000, 16000), 16000)], snr: 12 };
    const [noisy] = await augmented([wavOf(clean)], { noise }, { desiredSamples: 9000 });
    const added = noisy.map((value, i) => value - (clean[i] ?? 0));
    expect(10 * Math.log10(energy(clean) / energy(added.slice(0, 4000)))).to.be.closeTo(12, 1e-3);
    const expected = tone(1000, 4500).map((value) => value * 10 ** (-12 / 20));
    for (const start of [0, 4500]) {
      expect(largestGap(added.slice(start + 100, start + 4400), expected.slice(100))).to.be.below(1e-3);
    }
  });

  it('reverberates without moving the clip or changing its energy', async () => {
    const click = Array(50).fill(0).with(10, 1);
    const [wet] = await augmented([wavOf(click)], {
      reverb: { sources: folderOf({ 'room.wav': wavOf([0, 0, 0.4, 0, -0.3]) }) },
    });
    expect(largestGap(wet, click.with(10, 0.8).with(12, -0.6))).to.be.below(1e-6);
  });

  it('convolves as the sum does, for any lengths', () => {
    for (const [frames, channels, taps, origin] of [
      [9000, 1, 30, 3],
      [700, 2, 1500, 900],
      [3000, 2, 1000, 0],
      [1, 1, 1, 0],
    ]) {
      const [dry, response] = [hiss(frames * channels, 1), hiss(taps, 2)];
      const expected = dry.map((_, at) =>
        response.reduce((sum, tap, k) => sum + tap * (dry[at + (origin - k) * channels] ?? 0), 0),
      );
      const wet = Float32Array.from(dry);
      convolve(wet, channels, Float32Array.from(response), origin);
      expect(largestGap(wet, expected)).to.be.below(1e-4);
    }
  });

  it('masks whole frames and whole bands, in every channel', async () => {
    const [sources, options] = [Array(12).fill(wavOf(hiss(6400, 1), 8000, 2)), { logMel: { mels: 8 } }];
    const [plain] = await augmented(sources, undefined, options);
    for (const [name, lineOf, perLine] of [
      ['timeMask', (i) => i >> 4, 16],
      ['freqMask', (i) => (i >> 1) % 8, 40],
    ]) {
      const widths = (await augmented(sources, { [name]: { param: 5, value: 999 } }, options)).map((values) => {
        const changed = range(values.length).filter((i) => values[i] !== plain[i]);
        const lines = [...new Set(changed.map(lineOf))];
        expect(changed.map((i) => values[i])).to.eql(Array(lines.length * perLine).fill(999));
        expect(lines).to.eql(range(lines.length).map((i) => lines[0] + i));
        return lines.length;
      });
      expect(Math.max(...widths)).to.be.within(3, 4);
    }
  });

  it('gives the same with any number of workers, and something else with another seed or epoch', async () => {
    const server = await serve((request, response) => sendBytes(request, response, wavOf(hiss(30_000, 3), 11025)));
    const augment = {
      gain: [-6, 6],
      speed: [0.9, 1.1],
      noise: { sources: [server.origin, new Blob([wavOf(hiss(99, 4))])], probability: 0.8 },
      reverb: { sources: [wavOf(hiss(300, 5), 16000)], probability: 0.5 },
      timeMask: 4,
      freqMask: 4,
    };
    const run = (options) => augmented(Array(24).fill(wavOf(clean)), augment, { logMel: { mels: 8 }, ...options });
    const expected = await run();
    expect(new Set(expected.map(String)).size).to.equal(24);
    for (const workers of [1, 2]) expect(await run({ workers })).to.eql(expected);
    for (const other of [{ seed: 2 }, { initialEpoch: 1 }]) expect((await run(other))[0]).to.not.eql(expected[0]);
  });

  it('leaves the validation subset alone', async () => {
    const folder = folderOf(Object.fromEntries(range(4).map((id) => [`word/${id}.wav`, wavOf([1])])));
    const options = { workers: 0, validationSplit: 0.5, subset: 'both', augment: { gain: 20 } };
    const sides = await Promise.all(audio.datasetFromDirectory(folder, options).map(collect));
    expect(sides.flatMap(([{ xs }]) => [...xs.data])).to.eql([10, 10, 1, 1]);
  });

  it('names a bad option or recording', async () => {
    const bad = [
      [{ pitch: 1 }, /pitch/],
      [{ gain: [6, -6] }, /augment\.gain\[1\]/],
      [{ gain: { range: [0, 1], probability: 2 } }, /probability/],
      [{ speed: [0, 1] }, /augment\.speed/],
      [{ noise: { sources: [] } }, /augment\.noise\.sources/],
      [{ freqMask: 3 }, /logMel/],
    ];
    for (const [augment, pattern] of bad)
      expectError(() => audio.dataset([], { augment }), 'INVALID_ARGUMENT', pattern);
    await expectRejection(augmented([wav(1)], { noise: { sources: ['gone.wav'] } }), 'IO', /^gone\.wav: /);
    await expectRejection(augmented([wav(1)], { reverb: { sources: [wavOf([0])] } }), 'INVALID_ARGUMENT', /silent/);
  });
});

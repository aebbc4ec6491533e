import { expect } from 'chai';
import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { mix, Mixer } from '#internal/api/stream.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { floats, needs, run } from '../support/tools.js';
import {
  block,
  blocksOf,
  collect,
  counter,
  generate,
  manual,
  reasonOf,
  samplesOf,
  scratchFolder,
  settle,
  virtualClock,
} from './blocks.js';

const level = (value, frames, options) => blocksOf(new Float32Array(frames).fill(value), options);
const mixed = async (...args) => [...samplesOf(await collect(mix(...args)))];

describe('stream.mix', () => {
  const path = scratchFolder();

  it('puts every sample of any inputs at its time, with gaps as silence', async () => {
    const piece = fc.record({ gap: fc.nat(30), values: fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1 }) });
    const input = fc.record({ gain: fc.integer({ min: -3, max: 3 }), pieces: fc.array(piece) });
    const property = fc.asyncProperty(fc.array(input), fc.integer({ min: 1, max: 40 }), async (inputs, size) => {
      const expected = [];
      const sources = inputs.map(({ gain, pieces }) => {
        let frame = 0;
        const source = pieces.map(({ gap, values }) => {
          const timestamp = (frame += gap) / 44100;
          for (const value of values) expected[frame] = (expected[frame++] ?? 0) + gain * value;
          return block(values, { rate: 44100, timestamp });
        });
        return { source, gain };
      });
      const output = await collect(mix(sources, { blockDuration: size / 44100 }));
      expectClose(
        samplesOf(output),
        Array.from(expected, (value) => value ?? 0),
      );
      output.forEach((out, i) => expect([out.position, out.timestamp]).to.deep.equal([i * size, (i * size) / 44100]));
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it('agrees with sox within 1e-6 at one rate, and 1e-4 across rates and channels', async function () {
    needs(this, 'sox');
    const swell = (rate, hertz) => (i, channel) =>
      0.4 * Math.sin((Math.PI * i) / rate) ** 2 * Math.sin((hertz * (1 + channel) * i) / rate);
    const music = generate(48000, 2, swell(48000, 3000));
    writeFileSync(path('music.f32'), music);
    for (const [rate, tolerance] of [
      [48000, 1e-6],
      [16000, 1e-4],
    ]) {
      const voice = generate(rate, 1, swell(rate, 9000));
      const stereo = ['-t', 'f32', '-r', '48000', '-c', '2'];
      const effects = ['rate', '-v', '48000', 'pad', '0.25'];
      run(
        'sox',
        ['-t', 'f32', '-r', `${rate}`, '-c', '1', '-', ...stereo, path('voice.f32'), ...effects],
        Buffer.from(voice.buffer),
      );
      const inputs = ['-v', '0.5', ...stereo, path('music.f32'), '-v', '1.5', ...stereo, path('voice.f32')];
      const output = await mixed([
        { source: blocksOf(voice, { rate, size: 333 }), gain: 1.5, offset: 0.25 },
        { source: blocksOf(music, { rate: 48000, channels: 2 }), gain: 0.5 },
      ]);
      expectClose(output, floats(run('sox', ['-m', ...inputs, ...stereo, '-'])), tolerance);
    }
  });

  it('lets inputs join, change gain and leave', async () => {
    const { stream, usage } = counter();
    const output = mix([level(1, 100), { source: stream, gain: 0 }], { blockDuration: 0.002 });
    const reader = output.getReader();
    const next = async () => [...(await reader.read()).value.data];
    expect(await next()).to.deep.equal([1, 1]);
    output.add(level(10, 3), { offset: 'now' });
    expect(await next()).to.deep.equal([11, 11]);
    output.inputs[1].gain = 100;
    expect(await next()).to.deep.equal([411, 501]);
    output.inputs[1].remove();
    expect(await next()).to.deep.equal([1, 1]);
    expect(usage.cancelled).to.equal(true);
    await reader.cancel();
  });

  it('stays open for more inputs until it is closed', async () => {
    const output = mix([], { keepOpen: true });
    const result = collect(output);
    await settle();
    output.add(level(1, 2));
    await settle();
    output.add(level(2, 1), { offset: 'now' });
    output.close();
    expect([...samplesOf(await result)]).to.deep.equal([1, 1, 2]);
    expectError(() => output.add([]), 'INVALID_ARGUMENT', /keepOpen/);
  });

  it('leaves out, counts and marks audio whose time has passed', async () => {
    const warnings = [];
    const onWarning = ({ message }) => warnings.push(message);
    const output = mix([[block([1, 2, 3]), block([4, 5], { position: 3, timestamp: 0.002 })]], { onWarning });
    expect(await collect(output)).to.deep.equal([block([1, 2, 3, 5], { discontinuous: true })]);
    expect(output.inputs[0].dropped).to.equal(1);
    expect(warnings.join()).to.match(/0.002 s came too late/);
    const stuck = Array.from({ length: 9 }, () => block(new Float32Array(1000)));
    await expectRejection(collect(mix([stuck], { limits: { gapSeconds: 5 }, onWarning })), 'LIMIT', /repeated/);
    expect(warnings, 'one for each input').to.have.length(2);
  });

  it('plays a loop whose positions restart end to end', async () => {
    const again = () => block([1, 2], { discontinuous: true });
    expect(await mixed([[block([1, 2]), again(), again()]])).to.deep.equal([1, 2, 1, 2, 1, 2]);
  });

  it('starts at the first input on request, and refuses years of silence otherwise', async () => {
    const late = () => [block([1], { timestamp: 1e9 })];
    expect(await collect(mix([late()], { start: 'first' }))).to.deep.equal(late());
    await expectRejection(collect(mix([late()])), 'LIMIT', /start: 'first'/);
  });

  it('reads no further than it must, and cancels every input', async () => {
    const inputs = [counter(), counter()];
    const reader = mix(inputs.map(({ stream }) => stream)).getReader();
    await reader.read();
    await settle();
    await reader.cancel('enough');
    for (const { usage } of inputs) expect(usage).to.deep.equal({ reads: 4, cancelled: true, reason: 'enough' });
  });

  it("fails with an input's error and cancels the rest, unless onError takes it", async () => {
    const error = new Error('lost');
    const broken = () => new ReadableStream({ pull: (output) => output.error(error) });
    const { stream, usage } = counter();
    expect(await reasonOf(collect(mix([stream, broken()])))).to.equal(error);
    expect(usage.reason).to.equal(error);
    const seen = [];
    expect(await mixed([level(1, 2), { source: broken(), onError: (e) => seen.push(e) }])).to.deep.equal([1, 1]);
    expect(seen).to.deep.equal([error]);
  });

  it('rejects bad arguments', () => {
    for (const args of [
      [5],
      [[null]],
      [[{ source: [], gain: NaN }]],
      [[], { latency: 1 }],
      [[], { blockDuration: 0 }],
    ]) {
      expectError(() => mix(...args), 'INVALID_ARGUMENT');
    }
  });

  it('has a synchronous core', () => {
    const mixer = new Mixer({ blockDuration: 0.002 });
    const [a, b] = [mixer.add(), mixer.add({ gain: 2 })];
    a.push(block([1, 1, 1, 1]));
    expect(mixer.pull()).to.equal(undefined);
    b.push(block([1, 2]));
    expect(mixer.pull()).to.deep.equal(block([3, 5]));
    expect([a.starved, b.starved, mixer.pull()]).to.deep.equal([false, true, undefined]);
    expect(mixer.pull(true)).to.deep.equal(block([1, 1], { position: 2, timestamp: 0.002, discontinuous: true }));
  });

  describe('live', () => {
    /** One second of `value` in blocks of 0.1 s. Block `i` arrives at the time `arrival(i)`. */
    async function* arriving(clock, value, arrival) {
      for (const [i, next] of level(value, 1000, { size: 100 }).entries()) {
        await clock.sleep(arrival(i) - clock.now());
        yield next;
      }
    }
    const firsts = (blocks) => blocks.map(({ data }) => data[0]);
    const live = (clock) => ({ live: true, latency: 0.15, blockDuration: 0.1, clock, onWarning() {} });

    it('goes on without a stalled input, on time, and takes it back in step', async () => {
      const clock = virtualClock();
      const stalling = arriving(clock, 2, (i) => (i < 2 ? i / 10 : Math.max(0.8, i / 10)));
      const output = mix([arriving(clock, 1, (i) => i / 10), stalling], live(clock));
      const blocks = [];
      for await (const next of output) {
        expect(clock.now()).to.be.at.most(next.timestamp + 0.2501);
        blocks.push(next);
      }
      expect(firsts(blocks)).to.deep.equal([3, 3, 1, 1, 1, 1, 3, 3, 3, 3]);
      expect(blocks.slice(0, 6).map(({ discontinuous }) => +discontinuous)).to.deep.equal([0, 0, 1, 1, 1, 1]);
      expect(output.inputs.map(({ dropped }) => dropped)).to.deep.equal([0, 400]);
    });

    it('loses nothing when all inputs stall together', async () => {
      const clock = virtualClock();
      const inputs = [0, 0.05].map((lag) => arriving(clock, 1, (i) => i / 10 + lag + (i < 5 ? 0 : 60)));
      expect(firsts(await collect(mix(inputs, live(clock))))).to.deep.equal(Array(10).fill(2));
    });

    it('does not blame the inputs for a slow consumer', async () => {
      const clock = virtualClock();
      const output = mix([level(1, 1000), arriving(clock, 2, () => clock.now() + 0.01)], live(clock));
      await clock.sleep(30);
      expect(firsts(await collect(output))).to.deep.equal(Array(10).fill(3));
    });

    it('starts without an input that never speaks, by the real clock', async () => {
      const reader = mix([manual().stream, level(1, 100, { size: 3 })], { live: true, latency: 0.01 }).getReader();
      expect((await reader.read()).value).to.deep.equal(block(Array(20).fill(1), { discontinuous: true }));
      await reader.cancel();
    });
  });
});

describe('a gain ramp', () => {
  it('is a straight line across blocks, and a new one starts from where the last has got to', () => {
    const mixer = new Mixer({ blockDuration: 0.004 });
    const input = mixer.add({ gain: 0 });
    input.push(block(new Float32Array(32).fill(1), { channels: 2 }));
    const left = () => mixer.pull().data.filter((_, i) => i % 2 === 0);
    input.rampGain(1, 0.01);
    expectClose([...left(), ...left()], [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], 1e-6);
    expect(input.gain).to.be.closeTo(0.8, 1e-9);
    input.rampGain(0.2, 0.006);
    expectClose([...left(), ...left()], [0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.2], 1e-6);
    expectError(() => input.rampGain(1), 'INVALID_ARGUMENT', /duration/);
  });
});

import { expect } from 'chai';
import fc from 'fast-check';
import { channelMatrix, convert, Converter } from '#internal/api/stream.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { floats, needs, run } from '../support/tools.js';
import { block, blocksOf, collect, counter, generate, samplesOf, settle, tone } from './blocks.js';

function convertAll(blocks, options) {
  const converter = new Converter(options);
  return [...blocks.flatMap((input) => converter.push(input)), ...converter.flush()];
}

/** How far the blocks are from the 440 Hz tone at their own timestamps, away from both ends. */
function toneError(blocks, duration) {
  let worst = 0;
  for (const { data, rate, timestamp } of blocks) {
    tone(data.length, rate, 440, timestamp).forEach((expected, i) => {
      const time = timestamp + i / rate;
      if (time > 0.02 && time < duration - 0.02) worst = Math.max(worst, Math.abs(data[i] - expected));
    });
  }
  return worst;
}

function ffmpeg(data, channels, ...options) {
  const input = ['-f', 'f32le', '-ar', '48000', '-ac', `${channels}`, '-i', '-'];
  return run('ffmpeg', ['-v', 'error', ...input, ...options, '-'], Buffer.from(data.buffer));
}

describe('stream.convert', () => {
  describe('formats and layouts', () => {
    const cases = {
      u8: Uint8Array.of(0, 128, 192, 96),
      s16: Int16Array.of(-32768, 0, 16384, -8192),
      s24: Int32Array.of(-(2 ** 23), 0, 2 ** 22, -(2 ** 21)),
      s32: Int32Array.of(-(2 ** 31), 0, 2 ** 30, -(2 ** 29)),
      f64: Float64Array.of(-1, 0, 0.5, -0.25),
    };
    const stereo = block([-1, 0, 0.5, -0.25], { channels: 2 });
    for (const [format, data] of Object.entries(cases)) {
      it(`writes and reads ${format}, interleaved and planar`, () => {
        const [interleaved] = convertAll([stereo], { format });
        const [planar] = convertAll([stereo], { format, layout: 'planar' });
        expect(interleaved.data).to.deep.equal(data);
        expect(planar.data).to.deep.equal([0, 1].map((channel) => data.filter((_, i) => i % 2 === channel)));
        expect(convertAll([interleaved])).to.deep.equal([stereo]);
        expect(convertAll([planar])).to.deep.equal([stereo]);
      });
    }

    it('clips, counts it, and makes NaN silent', () => {
      const converter = new Converter({ format: 's16' });
      expect([...converter.push(block([1, -1.5, Infinity, NaN]))[0].data]).to.deep.equal([32767, -32768, 32767, 0]);
      expect(converter.clipped).to.equal(3);
    });

    it('rounds to 16 bits exactly as ffmpeg does', function () {
      needs(this, 'ffmpeg');
      const data = generate(4000, 1, (i) => (i < 100 ? (i - 50) / 65536 : 1.1 * Math.sin(i)));
      const expected = new Int16Array(new Uint8Array(ffmpeg(data, 1, '-f', 's16le')).buffer);
      expectClose(convertAll([block(data)], { format: 's16' })[0].data, expected);
    });
  });

  describe('channels', () => {
    it('mixes 5.1 down by ITU-R BS.775, scaled not to clip', () => {
      const [front, other] = [1, Math.SQRT1_2].map((gain) => gain / (1 + Math.SQRT2));
      expectClose(channelMatrix(6, 2).flat(), [front, 0, other, 0, other, 0, 0, front, other, 0, 0, other], 1e-15);
      expect(channelMatrix(1, 2)).to.deep.equal([[1], [1]]);
      expect(channelMatrix(2, 1)).to.deep.equal([[0.5, 0.5]]);
    });

    const LAYOUTS = ['mono', 'stereo', '3.0', 'quad', '5.0', '5.1', '6.1', '7.1'];
    for (const [from, to] of [
      [1, 6],
      [2, 6],
      [3, 2],
      [4, 2],
      [5, 2],
      [6, 2],
      [6, 1],
      [6, 4],
      [7, 2],
      [8, 2],
      [8, 6],
    ]) {
      it(`mixes ${LAYOUTS[from - 1]} into ${LAYOUTS[to - 1]} within 1e-6 of ffmpeg`, function () {
        needs(this, 'ffmpeg');
        const data = generate(200, from, (i, channel) => Math.sin(i * (channel + 1) * 0.1));
        const filter = `channelmap=channel_layout=${LAYOUTS[from - 1]},aresample=ochl=${LAYOUTS[to - 1]}:rematrix_maxval=1`;
        const expected = floats(ffmpeg(data, from, '-af', filter, '-f', 'f32le'));
        expectClose(convertAll([block(data, { channels: from })], { channels: to })[0].data, expected, 1e-6);
      });
    }

    it("applies the caller's matrix, and refuses blocks that do not fit it", () => {
      const converter = new Converter({
        matrix: [
          [0, 1],
          [1, -1],
          [0.5, 0],
        ],
      });
      expect([...converter.push(block([4, 1], { channels: 2 }))[0].data]).to.deep.equal([1, 3, 2]);
      expectError(() => converter.push(block([1])), 'INVALID_ARGUMENT', /block.channels must be 2/);
      expectError(() => channelMatrix(12, 2), 'UNSUPPORTED', /matrix/);
    });

    it('follows a change of channels', () => {
      const input = [block([1, 2]), block([3, 5], { channels: 2, position: 2, timestamp: 0.002 })];
      expect(convertAll(input)).to.deep.equal(input);
      expect([...samplesOf(convertAll(input, { channels: 1 }))]).to.deep.equal([1, 2, 4]);
    });
  });

  describe('rate', () => {
    for (const [from, to] of [
      [44100, 16000],
      [16000, 48000],
      [48000, 44100],
    ]) {
      it(`resamples ${from} to ${to} Hz within 1e-4 of sox`, function () {
        needs(this, 'sox');
        // Faded, since the two filters differ near the Nyquist frequency, which an abrupt edge would reach.
        const chord = (i, hertz) =>
          0.3 * Math.sin((Math.PI * i) / from) ** 2 * Math.sin((2 * Math.PI * hertz * i) / from);
        const data = generate(from, 2, (i, channel) => chord(i, 300 + 700 * channel) + chord(i, 5500));
        const raw = ['-t', 'f32', '-c', '2'];
        const sox = run(
          'sox',
          [...raw, '-r', `${from}`, '-', ...raw, '-', 'rate', '-v', `${to}`],
          Buffer.from(data.buffer),
        );
        expectClose(
          samplesOf(convertAll(blocksOf(data, { rate: from, channels: 2 }), { rate: to })),
          floats(sox),
          1e-4,
        );
      });
    }

    it('gives the same samples however the input is split, and as many as it said', () => {
      const data = tone(3000, 44100, 440);
      const options = { rate: 16000, inputRate: 44100, format: 's16', dither: 'tpdf', noiseShaping: 'simple' };
      const whole = samplesOf(convertAll([block(data, { rate: 44100 })], options));
      expect(whole.length).to.equal(Math.floor((3000 * 16000) / 44100));
      const property = fc.property(fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1 }), (size) => {
        const converter = new Converter(options);
        const output = blocksOf(data, { rate: 44100, size }).flatMap((input) => {
          const promised = converter.outputFrames(input.data.length);
          expect(converter.inputFrames(promised)).to.be.at.most(input.data.length);
          expect(converter.inputFrames(promised + 1)).to.be.above(input.data.length);
          const blocks = converter.push(input);
          expect(samplesOf(blocks).length).to.equal(promised);
          return blocks;
        });
        output.push(...converter.flush());
        expectClose(samplesOf(output), whole);
        for (const { timestamp, position } of output) expect(timestamp).to.equal(position / 16000);
      });
      fc.assert(property, { seed: 1, numRuns: 20 });
    });

    it('reports its latency', () => {
      const converter = new Converter({ rate: 16000, inputRate: 48000 });
      const [first, second] = blocksOf(new Float32Array(converter.latency + 1), {
        rate: 48000,
        size: converter.latency,
      });
      expect(converter.push(first)).to.have.length(0);
      expect(converter.push(second)[0].data).to.have.length(1);
      expect(new Converter().latency).to.equal(0);
      expectError(() => new Converter({ rate: 8000 }).latency, 'INVALID_ARGUMENT', /inputRate/);
    });

    it('changes the output rate as it runs, leaving the wave intact', () => {
      const rates = [16000, 48000, 44100, 8000, 44101, 22050];
      const converter = new Converter({ rate: rates[0] });
      const output = blocksOf(tone(6 * 44100, 44100, 440), { rate: 44100, size: [1, 997, 300] }).flatMap((input) => {
        converter.setRate(rates[Math.floor(input.timestamp)]);
        return converter.push(input);
      });
      output.push(...converter.flush());
      expect([...new Set(output.map(({ rate }) => rate))]).to.include.members([16000, 48000, 44100, 8000, 44101]);
      expect(toneError(output, 6)).to.be.below(1e-4);
      expect(output.reduce((sum, { data, rate }) => sum + data.length / rate, 0)).to.be.closeTo(6, 1 / 22050);
      expect(output.some(({ discontinuous }) => discontinuous)).to.equal(false);
    });

    it('follows changes of the input rate with no click and no drift', () => {
      let time = 0;
      const input = Array.from({ length: 200 }, (_, i) => {
        const rate = [44100, 16000, 48000, 22050, 32000][i % 5];
        const next = block(tone(701 + i, rate, 440, time), { rate, timestamp: time });
        time += next.data.length / rate;
        return next;
      });
      const output = convertAll(input, { rate: 16000 });
      const samples = samplesOf(output);
      expect(samples.length).to.be.closeTo(time * 16000, 1.5);
      // A pure tone obeys x[i] = 2 cos(w) x[i - 1] - x[i - 2]. Padding each side with silence breaks it by 0.3.
      const w = (2 * Math.PI * 440) / 16000;
      const breaks = samples.map((x, i) => Math.abs(x - 2 * Math.cos(w) * samples[i - 1] + samples[i - 2]));
      expect(breaks.subarray(100, -100).reduce((a, b) => Math.max(a, b))).to.be.below(0.02);
      expect(toneError(output, time), 'within a frame of its time').to.be.below(0.5 * w);
      expect(output.some(({ discontinuous }) => discontinuous)).to.equal(false);
    });
  });

  describe('discontinuities', () => {
    const second = new Float32Array(1000);

    it('starts afresh at a jump, marked or not', () => {
      const output = convertAll([block(second), block(second, { position: 1000, timestamp: 5 })], { rate: 500 });
      const marked = output.filter(({ discontinuous }) => discontinuous);
      expect(marked.map(({ timestamp, position }) => [timestamp, position])).to.deep.equal([[5, 500]]);
      expect(samplesOf(output).length).to.equal(1000);
    });

    it('restarts positions with a loop that does', () => {
      const output = convertAll([block(second), block(second, { discontinuous: true })], { rate: 500 });
      expect(output.filter(({ position }) => position === 0)).to.have.length(2);
    });

    it('marks the output that holds concealed audio, however late it comes', () => {
      const input = blocksOf(second, { size: 10 });
      input[50].discontinuous = true;
      const marked = convertAll(input, { rate: 500 }).filter(({ discontinuous }) => discontinuous);
      expect(marked[0].timestamp).to.be.within(0.491, 0.5);
      expect(marked.at(-1).timestamp + marked.at(-1).data.length / 500).to.be.within(0.51, 0.519);
    });
  });

  describe('as a stream', () => {
    it('flushes at the end', async () => {
      const output = await collect(
        ReadableStream.from([block(new Float32Array(1000))]).pipeThrough(convert({ rate: 250 })),
      );
      expect(samplesOf(output).length).to.equal(250);
    });

    it('holds its source back, and cancels it', async () => {
      const { stream, usage } = counter();
      const reader = stream.pipeThrough(convert()).getReader();
      await reader.read();
      await settle();
      expect(usage.reads).to.be.at.most(3);
      await reader.cancel('enough');
      await settle();
      expect(usage.reason).to.equal('enough');
    });

    it('rejects bad blocks and options', async () => {
      const bytes = ReadableStream.from([new Uint8Array(4)]);
      await expectRejection(collect(bytes.pipeThrough(convert())), 'INVALID_ARGUMENT', /decodeStream/);
      const bad = [null, block([1], { channels: 2 }), block([1], { timestamp: NaN }), { ...block([]), data: [1] }];
      for (const input of bad) expectError(() => new Converter().push(input), 'INVALID_ARGUMENT');
      for (const options of [16000, { rate: 0.5 }, { dither: 'tpdf' }, { matrix: [[1], [1, 2]] }, { format: 'f16' }]) {
        expectError(() => convert(options), 'INVALID_ARGUMENT');
      }
    });
  });

  it('refuses a block that would be too large at the new rate', () => {
    const slow = block(new Float32Array(100_000), { rate: 1 });
    expectError(() => new Converter({ rate: 192000 }).push(slow), 'LIMIT', /converted block/);
  });
});

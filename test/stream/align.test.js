import { expect } from 'chai';
import { align, Aligner } from '#internal/api/stream.js';
import { expectClose, expectError } from '../support/assertions.js';
import { block, collect } from './blocks.js';

const tenth = (timestamp, fields) => block(new Float32Array(100), { timestamp, ...fields });
const timesOf = (blocks) => blocks.map(({ timestamp }) => timestamp);
const marksOf = (blocks) => blocks.flatMap(({ discontinuous }, i) => (discontinuous ? [i] : []));
const range = (length, value) => Array.from({ length }, (_, i) => value(i));

function alignAll(blocks, options) {
  const aligner = new Aligner(options);
  return blocks.map((input) => aligner.push(input));
}

describe('stream.align', () => {
  it('removes jitter, and counts the frames of blocks that have no position', async () => {
    const input = range(50, (i) => ({
      data: new Float32Array(100),
      rate: 1000,
      channels: 1,
      timestamp: i / 10 + 0.03 * Math.sin(i),
    }));
    const output = await collect(ReadableStream.from(input).pipeThrough(align()));
    expect(timesOf(output)).to.deep.equal(range(50, (i) => i / 10));
    expect(output.map(({ position }) => position)).to.deep.equal(range(50, (i) => i * 100));
    expect(marksOf(output)).to.deep.equal([]);
  });

  it('forgives drift that ends before the wait does, each time', () => {
    expect(marksOf(alignAll(range(60, (i) => tenth(i / 10 + (i % 10 === 0 ? 0 : 0.3)))))).to.deep.equal([]);
  });

  for (const step of [0.05, -0.05]) {
    it(`declares a step of ${step} s once it has lasted`, () => {
      const input = range(30, (i) => tenth(i / 10 + (i >= 5 ? step : 0)));
      const output = alignAll(input);
      expect(marksOf(output)).to.deep.equal([15]);
      expectClose(
        timesOf(output),
        range(30, (i) => i / 10 + (i >= 15 ? step : 0)),
        1e-12,
      );
      expect(marksOf(alignAll(input, { wait: 0 }))).to.deep.equal([5]);
      expect(marksOf(alignAll(input, { threshold: 0.06 }))).to.deep.equal([]);
    });
  }

  it('takes a marked block at its word', () => {
    const output = alignAll([tenth(0), tenth(0.12, { discontinuous: true }), tenth(0.2)]);
    expectClose(timesOf(output), [0, 0.12, 0.22], 1e-12);
    expect(marksOf(output)).to.deep.equal([1]);
  });

  it('carries on across a change of rate', () => {
    const output = alignAll([tenth(0), tenth(0.11, { rate: 500 }), tenth(0.29, { rate: 2000 }), tenth(0.36)]);
    expectClose(timesOf(output), [0, 0.1, 0.3, 0.35], 1e-12);
    expect(marksOf(output)).to.deep.equal([]);
  });

  it('runs in reverse, where each block ends at the start of the one before', () => {
    const output = alignAll(
      range(30, (i) => tenth(9 - i / 10 + (i >= 5 ? -0.5 : (i % 2) * 0.02))),
      { reverse: true },
    );
    expectClose(
      timesOf(output),
      range(30, (i) => 9 - i / 10 - (i >= 15 ? 0.5 : 0)),
      1e-12,
    );
    expect(marksOf(output)).to.deep.equal([15]);
  });

  it('marks a change of direction, and reports drift', () => {
    const aligner = new Aligner();
    aligner.push(tenth(1));
    aligner.reverse = true;
    expect(aligner.push(tenth(1)).discontinuous).to.equal(true);
    expect(aligner.push(tenth(0.91)).timestamp).to.be.closeTo(0.9, 1e-12);
    expect(aligner.drift).to.be.closeTo(0.01, 1e-12);
  });

  it('is exact after ten hours', () => {
    const aligner = new Aligner();
    const data = new Float32Array(4608);
    for (let position = 0; position < 36000 * 44100; position += data.length) {
      const { timestamp } = aligner.push({
        data,
        rate: 44100,
        channels: 1,
        timestamp: position / 44100 + Math.sin(position) / 50,
      });
      if (timestamp !== position / 44100) expect.fail(`frame ${position} is at ${timestamp}`);
    }
  });

  it('rejects bad options and blocks', () => {
    expectError(() => align({ threshold: -1 }), 'INVALID_ARGUMENT', /threshold/);
    expectError(() => new Aligner().push(tenth(undefined)), 'INVALID_ARGUMENT', /timestamp/);
  });
});

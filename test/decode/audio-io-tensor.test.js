import { closeSync, ftruncateSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { expectClose, expectError, take } from '../support/assertions.js';
import { cat, chunk, fmtChunk, int16Bytes, riff, u32le } from '../support/building.js';
import { decoded } from '../support/decoding.js';
import { fixture, fixturePath } from '../support/fixtures.js';

describe('AudioIOTensor', () => {
  it("reads as Python's audio[start:stop]", () => {
    const values = [1, 2, 3, 4, 5];
    const lazy = new audio.AudioIOTensor(riff(fmtChunk(), chunk('data', int16Bytes(values))), { dtype: 'int32' });
    const index = fc.option(fc.integer({ min: -8, max: 8 }), { nil: undefined });
    const property = fc.property(index, index, (start, stop) => {
      expect([...take(lazy.read(start, stop)).data]).to.deep.equal(values.slice(start, stop));
    });
    fc.assert(property, { seed: 1 });
    expectError(() => lazy.read(0.5), 'INVALID_ARGUMENT', /start/);
  });

  it('slices as tf.slice does', () => {
    tf.tidy(() => {
      const lazy = new audio.AudioIOTensor(fixture('wav/surround.wav'));
      for (const args of [
        [5],
        [5, 10],
        [[5], [-1]],
        [
          [5, 2],
          [10, 3],
        ],
        [
          [0, 5],
          [-1, -1],
        ],
        [[7, 1], 2],
        [3, 0],
      ]) {
        const [actual, expected] = [lazy.slice(...args), lazy.toTensor().slice(...args)];
        expect(actual.shape).to.deep.equal(expected.shape);
        expectClose(actual.dataSync(), expected.dataSync());
      }
      for (const args of [
        [-1],
        [0, 99999],
        [
          [0, 5],
          [1, 2],
        ],
        [[0, 0, 0]],
      ])
        expectError(() => lazy.slice(...args), 'INVALID_ARGUMENT');
    });
  });

  it('counts in the new rate, where a part equals that part of the whole', () => {
    for (const [name, options] of [
      ['mpeg/vbr.mp3', { rate: 16000, mono: true }],
      ['flac/odd-rate.flac', { rate: 24000 }],
      ['flac/16-bit.flac', { rate: 44100, start: 100 }],
    ]) {
      const { data, shape } = decoded(fixture(name), options);
      const lazy = new audio.AudioIOTensor(fixture(name), options);
      expect([lazy.shape, lazy.rate]).to.deep.equal([shape, options.rate]);
      const property = fc.property(fc.nat(shape[0]), fc.nat(900), (start, size) => {
        for (const at of [start, start + size]) {
          expectClose(take(lazy.read(at, at + size)).data, data.subarray(at * shape[1], (at + size) * shape[1]));
        }
      });
      fc.assert(property, { seed: 2, numRuns: 25, examples: [[shape[0] - 3, 2]] });
      lazy.dispose();
    }
  });

  it('carries on from the last read without a seek, so that even Opus matches exactly', () => {
    const { data } = decoded(fixture('ogg/opus-voice.opus'));
    const lazy = new audio.AudioIOTensor(fixture('ogg/opus-voice.opus'));
    for (let at = 0; at < data.length; at += 7001) {
      expectClose(take(lazy.read(at, at + 7001)).data, data.subarray(at, at + 7001));
      audio.decode(fixture('ogg/opus-stereo.opus'), { stop: 10 }).dispose();
    }
  });

  it('reads past 4 GiB of an RF64 file', () => {
    const folder = mkdtempSync(join(tmpdir(), 'tfio-'));
    const path = join(folder, 'long.wav');
    const size = 5 * 2 ** 30;
    const u64 = (value) => cat(u32le(value % 2 ** 32), u32le(Math.floor(value / 2 ** 32)));
    const header = cat(
      'RF64\xff\xff\xff\xffWAVE',
      chunk('ds64', cat(u64(size + 72), u64(size), u64(size / 2), u32le(0))),
      fmtChunk(),
      'data\xff\xff\xff\xff',
    );
    const file = openSync(path, 'w');
    writeSync(file, header);
    ftruncateSync(file, header.length + size);
    writeSync(file, int16Bytes([7, 8]), 0, 4, header.length + size - 4);
    closeSync(file);
    const lazy = new audio.AudioIOTensor(path, { dtype: 'int32', strict: true });
    expect(lazy.shape).to.deep.equal([size / 2, 1]);
    expect([...take(lazy.read(-3)).data]).to.deep.equal([0, 7, 8]);
    expectError(() => lazy.toTensor(), 'LIMIT', /long\.wav.*limits\.values/);
    lazy.dispose();
    rmSync(folder, { recursive: true });
  });

  it('prints its facts, and refuses reads once disposed', () => {
    const lazy = new audio.AudioIOTensor(fixturePath('mpeg/cbr.mp3'));
    expect(inspect(lazy)).to.match(
      /^AudioIOTensor\(shape \[44100, 2\], float32, 44100 Hz, 1.000 s, mp3, .*cbr\.mp3\)$/,
    );
    lazy[Symbol.dispose]();
    expectError(() => lazy.read(0, 1), 'INVALID_ARGUMENT', /cbr\.mp3.*disposed/);
  });
});

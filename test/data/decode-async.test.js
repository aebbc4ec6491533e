import { join } from 'node:path';
import { expect } from 'chai';
import { job, PIECE_VALUES } from '#internal/pool/jobs/piece.js';
import { audio } from '../../dist/index.js';
import { expectRejection, take } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { sendBytes, useServers } from '../support/http-server.js';
import { ramp, useFolders, wav } from './clips.js';

const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

async function expectAsDecode(source, bytes, options = {}) {
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  const actual = take(await audio.decodeAsync(source, { workers: 2, onWarning, ...options }));
  const expected = decoded(bytes, options);
  expect([actual.shape, actual.data.constructor, warnings]).to.eql([
    expected.shape,
    expected.data.constructor,
    expected.warnings,
  ]);
  expect(bytesOf(actual.data).equals(bytesOf(expected.data)), 'the samples are identical').to.equal(true);
  return expected;
}

describe('decodeAsync', () => {
  const folderOf = useFolders();
  const serve = useServers();
  const frames = fixture('mpeg/no-info-frame.mp3');
  const { samples, channels } = audio.info(frames);
  const long = Buffer.concat(Array(Math.ceil((2.2 * PIECE_VALUES) / samples / channels)).fill(frames));

  it('gives what decode gives for a short file, with any number of workers', async () => {
    for (const workers of [0, 1, 2]) {
      await expectAsDecode(fixture('ogg/opus-stereo.opus'), fixture('ogg/opus-stereo.opus'), { workers, mono: true });
      await expectAsDecode(fixture('flac/24-bit.flac'), fixture('flac/24-bit.flac'), { workers, dtype: 'int32' });
    }
  });

  it('takes a stream, as load does', async () => {
    await expectAsDecode(new Response(frames).body, frames);
  });

  it('splits a long file only if seeking in it is exact', async () => {
    const plan = (source, options) => job.run({ source, input: 'plan' }, options);
    expect(await plan(long, {})).to.not.have.nested.property('data.length');
    const desiredSamples = 3 * PIECE_VALUES;
    expect((await plan(fixture('ogg/opus-voice.opus'), { desiredSamples })).data).to.have.length(desiredSamples);
  });

  it('gives identical samples from pieces', async () => {
    await expectAsDecode(long, long);
    await expectAsDecode(join(folderOf({ 'long.mp3': long }), 'long.mp3'), long, { start: 1001, rate: 48000 });
  });

  it("fetches a URL once, and leaves the caller's bytes alone", async () => {
    const bytes = wav(0, 2.5 * PIECE_VALUES);
    const server = await serve((request, response) => sendBytes(request, response, bytes));
    const expected = bytesOf(ramp(0, 0, 2.5 * PIECE_VALUES));
    for (const source of [bytes, server.origin, new Blob([bytes])]) {
      expect(bytesOf(take(await audio.decodeAsync(source, { workers: 2 })).data).equals(expected)).to.equal(true);
    }
    expect(server.requests).to.have.length(1);
    expect(bytes.subarray(44).equals(expected)).to.equal(true);
  });

  it('treats a damaged long file as decode does', async () => {
    const damaged = Buffer.from(long).fill(0x55, long.length >> 1, (long.length >> 1) + 3000);
    expect((await expectAsDecode(damaged, damaged)).warnings).to.not.eql([]);
    await expectRejection(audio.decodeAsync(damaged, { workers: 2, strict: true }), 'CORRUPT');
  });

  it('rejects with an AudioError', async () => {
    await expectRejection(audio.decodeAsync('missing.wav'), 'IO', /^missing\.wav: /);
    await expectRejection(audio.decodeAsync(42), 'INVALID_ARGUMENT');
    await expectRejection(audio.decodeAsync(long, { workers: 2, limits: { values: PIECE_VALUES } }), 'LIMIT');
    await expectRejection(audio.decodeAsync(long, { signal: AbortSignal.abort() }), 'IO', /aborted/);
  });
});

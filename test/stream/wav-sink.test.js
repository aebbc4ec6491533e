import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { wavSink } from '#internal/api/stream.js';
import { expectClose, expectError, expectRejection } from '../support/assertions.js';
import { decoded } from '../support/decoding.js';
import { floats, needs, run } from '../support/tools.js';
import { block, blocksOf, generate, reasonOf, scratchFolder } from './blocks.js';

const record = (blocks, sink) => ReadableStream.from(blocks).pipeTo(sink);
const decodeWithFfmpeg = (path, ...options) =>
  floats(run('ffmpeg', ['-v', 'error', ...options, '-i', path, '-f', 'f32le', '-']));

/** The 16-bit samples that a file's header vouches for. */
function storedSamples(path) {
  const bytes = readFileSync(path);
  const start = bytes.indexOf('data') + 8;
  return Array.from({ length: bytes.readUInt32LE(start - 4) / 2 }, (_, i) => bytes.readInt16LE(start + 2 * i));
}

describe('stream.wavSink', () => {
  const path = scratchFolder();

  for (const options of [{ bitDepth: 8 }, {}, { bitDepth: 24 }, { bitDepth: 32 }, { float: true }]) {
    it(`writes ${JSON.stringify(options)}, with gaps as silence, as ffmpeg reads it`, async function () {
      needs(this, 'ffmpeg');
      const data = generate(101, 3, (i, channel) => (i >= 40 && i < 60 ? 0 : (i - 50 + channel) / 128));
      const sink = wavSink(path('a.wav'), options);
      await record(blocksOf(data, { channels: 3, size: 20 }).toSpliced(2, 1), sink);
      expectClose(decodeWithFfmpeg(path('a.wav')), data);
      expect(readFileSync(path('a.wav')).readUInt32LE(4)).to.equal(statSync(path('a.wav')).size - 8);
      expect(sink.counts).to.deep.equal({ frames: 101, clipped: 0, splices: 0 });
    });
  }

  it('counts clipping and the jumps that it closes up, and bounds a gap', async () => {
    const input = () => [block([0.5]), block([2], { discontinuous: true }), block([-0.5], { timestamp: 9999 })];
    const sink = wavSink(path('a.wav'), { gaps: 'skip' });
    await record(input(), sink);
    expect(storedSamples(path('a.wav'))).to.deep.equal([16384, 32767, -16384]);
    expect(sink.counts).to.deep.equal({ frames: 3, clipped: 1, splices: 2 });
    await expectRejection(record(input(), wavSink(path('b.wav'))), 'LIMIT', /gaps: 'skip'/);
  });

  for (const options of [{}, { float: true }]) {
    it(`writes NaN as silence with ${JSON.stringify(options)}, and warns`, async () => {
      const warned = once(process, 'warning');
      await record([block([0.5, NaN, -0.5])], wavSink(path('a.wav'), options));
      expectClose(decoded(readFileSync(path('a.wav'))).data, [0.5, 0, -0.5]);
      expect((await warned)[0].message).to.match(/NaN/);
    });
  }

  for (const replacing of [false, true]) {
    it(`stays readable when the process is killed${replacing ? ', beside the file it was to replace' : ''}`, async () => {
      if (replacing) writeFileSync(path('a.wav'), 'good');
      const child = spawn(process.execPath, [
        fileURLToPath(new URL('endless-recorder.js', import.meta.url)),
        path('a.wav'),
      ]);
      await once(child.stdout, 'data');
      child.kill('SIGKILL');
      await once(child, 'close');
      const samples = storedSamples(path(replacing ? 'a.partial.wav' : 'a.wav'));
      expect(samples.length).to.be.at.least(51_000);
      expectClose(
        samples,
        samples.map((_, i) => i % 32768),
      );
      if (replacing) expect(readFileSync(path('a.wav'), 'utf8')).to.equal('good');
    });
  }

  it('keeps an existing file unless the stream ends well', async () => {
    writeFileSync(path('a.wav'), 'good');
    await expectRejection(record([], wavSink(path('a.wav'))), 'INVALID_ARGUMENT', /without any audio/);
    await expectRejection(record([null], wavSink(path('a.wav'))), 'INVALID_ARGUMENT');
    expect(readdirSync(path())).to.deep.equal(['a.wav']);

    await expectRejection(
      record([block([0.5]), block([0], { rate: 500 })], wavSink(path('a.wav'))),
      'UNSUPPORTED',
      /convert/,
    );
    const sink = wavSink(path('a.wav'));
    async function* failing() {
      yield block([0.25]);
      throw 'lost';
    }
    expect(await reasonOf(record(failing(), sink))).to.equal('lost');
    expect(sink.path).to.equal(path('a.partial2.wav'));
    expect([path('a.partial.wav'), sink.path].map(storedSamples)).to.deep.equal([[16384], [8192]]);
    expect(readFileSync(path('a.wav'), 'utf8')).to.equal('good');
  });

  it('replaces a file through a link, keeping it private', async function () {
    if (process.platform === 'win32') this.skip();
    writeFileSync(path('a.wav'), 'old', { mode: 0o600 });
    symlinkSync('a.wav', path('link.wav'));
    await record([block([0.5])], wavSink(path('link.wav')));
    expect(storedSamples(path('a.wav'))).to.deep.equal([16384]);
    expect([lstatSync(path('link.wav')).isSymbolicLink(), statSync(path('a.wav')).mode & 0o777]).to.deep.equal([
      true,
      0o600,
    ]);
    expect(readdirSync(path())).to.have.members(['a.wav', 'link.wav']);
  });

  it('becomes RF64 past 4 GiB, before it is closed', async function () {
    // The gap is a hole in the file, which takes no space on the usual Linux file systems.
    if (process.platform !== 'linux') this.skip();
    const writer = wavSink(path('a.wav'), { limits: { gapSeconds: Infinity } }).getWriter();
    await writer.write(block([0.5], { rate: 48000 }));
    await writer.write(block([0.25, -0.25], { rate: 48000, timestamp: 45000 }));
    const file = await open(path('a.wav'));
    const { buffer: header } = await file.read(Buffer.alloc(44), 0, 44, 0);
    await Promise.all([file.close(), writer.close()]);
    expect([header.toString('latin1', 0, 4), header.toString('latin1', 12, 16)]).to.deep.equal(['RF64', 'ds64']);
    expect(header.readBigUInt64LE(28)).to.equal(2n * (45000n * 48000n + 2n));
    needs(this, 'ffmpeg');
    expectClose(decodeWithFfmpeg(path('a.wav'), '-ss', '45000'), [0.25, -0.25]);
  });

  it('leaves the sizes unset until the end for a follower', async () => {
    const writer = wavSink(path('a.wav'), { followable: true }).getWriter();
    await writer.write(block([0.5]));
    expect(readFileSync(path('a.wav')).toString('hex')).to.match(/64617461ffffffff0040$/);
    await writer.close();
    expect(storedSamples(path('a.wav'))).to.deep.equal([16384]);
  });

  it('explains what it cannot write', async () => {
    await expectRejection(record([block([0])], wavSink(path('no/a.wav'))), 'IO', /a\.wav: cannot write/);
    await expectRejection(record([block([0])], wavSink(path())), 'IO', /not a regular file/);
    for (const args of [[5], [''], ['a.wav', { bitDepth: 12 }]])
      expectError(() => wavSink(...args), 'INVALID_ARGUMENT');
  });
});

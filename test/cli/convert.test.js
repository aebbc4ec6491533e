import { chmodSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { floats, needs, run } from '../support/tools.js';
import { IS_WINDOWS, MAIN, scratchFolder, tone, wav } from './command.js';

/** Takes a .npy file apart as NumPy's format description says. */
function parseNpy(bytes) {
  expect(bytes.toString('latin1', 0, 8)).to.equal('\x93NUMPY\x01\x00');
  const start = 10 + bytes.readUInt16LE(8);
  expect(start % 64).to.equal(0);
  const header = /^\{'descr': '<f4', 'fortran_order': False, 'shape': \((\d+), (\d+)\), \} *\n$/;
  const shape = header
    .exec(bytes.toString('latin1', 10, start))
    .slice(1)
    .map(Number);
  return { shape, values: floats(bytes.subarray(start)) };
}

const scaled = (integers) => Float32Array.from(integers, (value) => value / 32768);

describe('tfio convert', () => {
  const folder = scratchFolder();
  const convert = (args, input) => folder.run(['convert', ...args.split(' ')], input);

  it('writes .npy of a range, in any notation of time', () => {
    const values = tone(64000);
    folder.write('a.wav', wav(values, { channels: 2 }));
    for (const range of ['--start 0.5 --stop 0:01.25', '--start 8000samples --duration .75']) {
      const npy = parseNpy(convert(`a.wav - -f npy ${range}`).bytes);
      expect(npy).to.eql({ shape: [12000, 2], values: scaled(values.subarray(16000, 40000)) });
    }
  });

  it('mixes down and resamples across pieces, and reports in JSON', () => {
    const left = tone(600_000, { rate: 32000 });
    const stereo = Int16Array.from({ length: 2 * left.length }, (_, i) => (i % 2 ? 0 : left[i / 2]));
    folder.write('a.wav', wav(stereo, { rate: 32000, channels: 2 }));
    const { stdout } = convert('a.wav a.NPY --mono --rate 16000 --json');
    expect(JSON.parse(stdout)).to.include({ output: 'a.NPY', format: 'npy', rate: 16000, samples: 300_000 });
    const { shape, values } = parseNpy(folder.read('a.NPY'));
    expect(shape).to.eql([300_000, 1]);
    const errorAt = (i) => Math.abs(values[i] - 0.25 * Math.sin((2 * Math.PI * 440 * i) / 16000));
    expect(values.findIndex((_, i) => i > 500 && i < 299_500 && errorAt(i) > 1e-4)).to.equal(-1);
  });

  it('wraps headerless input that is too long to hold in memory', () => {
    const raw = Buffer.alloc(17 * 2 ** 20, Buffer.from(tone(1001).buffer));
    const { bytes } = convert('- - --raw s16le,8000,2 -f wav', raw);
    expect(bytes.equals(wav(new Int16Array(raw.buffer), { rate: 8000, channels: 2 }))).to.equal(true);
  });

  it('keeps every bit of 32-bit integers and floats', () => {
    for (const values of [Int32Array.of(2 ** 31 - 1, -123456789, 1), Float32Array.of(1.5, -1e-9, 0.1)]) {
      const { bytes, stderr } = convert('- - -f wav', wav(values));
      expect([bytes.subarray(-12), stderr]).to.eql([Buffer.from(values.buffer), '']);
    }
  });

  it('warns when it clips, pads an odd size, and places a NaN', () => {
    const { bytes, stderr } = convert('- - -f wav --bit-depth 8', wav(Float32Array.of(1.5, 0, -1)));
    expect([...bytes.subarray(44)]).to.eql([255, 128, 0, 0]);
    expect(stderr).to.include('clipped 1 sample ');
    const broken = convert('- b.wav', wav(new Float32Array(300_000).fill(NaN, 290_000)));
    expect(broken.stderr).to.include('sample 290000 is NaN');
    expect([broken.status, folder.list()]).to.eql([1, []]);
  });

  it('writes each compressed format so that ffmpeg reads it', function () {
    needs(this, 'ffmpeg');
    // It fades in and out, as an abrupt start is more than a lossy codec can follow.
    const values = tone(16000).map((value, i) => value * Math.sin((Math.PI * i) / 16000));
    folder.write('a.wav', wav(values));
    const cases = {
      'a.flac --compression-level 8': 0,
      'a.mp3 --bitrate 64k': 0.02,
      'a.ogg --quality 8': 0.02,
      'a.m4a': 0.02,
    };
    for (const [args, tolerance] of Object.entries(cases)) {
      expect(convert(`a.wav ${args}`)).to.include({ status: 0, stdout: '', stderr: '' });
      const path = join(folder.path, args.split(' ')[0]);
      const decoded = floats(run('ffmpeg', ['-v', 'error', '-i', path, '-f', 'f32le', '-']));
      const squares = scaled(values).reduce((sum, value, i) => sum + (value - decoded[i]) ** 2, 0);
      expect(Math.sqrt(squares / values.length), args).to.be.at.most(tolerance);
    }
  });

  it('refuses what it cannot do, in terms of flags', () => {
    folder.write('a.wav', wav(tone(16000)));
    const cases = {
      'a.wav -': '--format',
      'a.wav b.opus': '"opus" is not a format',
      'a.wav - -f wav --json': '--json needs',
      'a.wav b.wav --bitrate 64k': '--bitrate does not apply to wav',
      'a.wav b.flac --bit-depth 7': '--bit-depth must be',
      'a.wav b.mp3 --rate 1234': 'with --rate',
      'a.wav b.wav --start 1': 'before the end',
      'a.wav b.wav --start 0.5 --stop 0.2': 'range is empty',
    };
    for (const [args, message] of Object.entries(cases)) {
      const { status, stderr } = convert(args);
      expect(stderr, args).to.include(message);
      expect([status, folder.list()]).to.eql([2, ['a.wav']]);
    }
  });

  it('warns of damage on standard error, and fails on it with --strict', () => {
    folder.write('cut.wav', wav(tone(1000)).subarray(0, 1044));
    const lenient = convert('cut.wav b.wav');
    expect(lenient).to.include({ status: 0, stdout: '' });
    expect(lenient.stderr).to.match(/^tfio: warning: cut.wav: The file is cut off.*\n$/);
    const strict = convert('cut.wav b.wav --strict --json');
    expect([strict.status, JSON.parse(strict.stdout).error.code]).to.eql([1, 'CORRUPT']);
    expect(folder.read('b.wav')).to.eql(wav(tone(500)));
  });

  it('converts a file onto itself through a link, and keeps its mode', function () {
    if (IS_WINDOWS) this.skip();
    const values = tone(600_000);
    folder.write('a.wav', wav(values));
    chmodSync(join(folder.path, 'a.wav'), 0o660);
    symlinkSync('a.wav', join(folder.path, 'link.wav'));
    expect(convert('a.wav link.wav --start 1').status).to.equal(0);
    expect(folder.read('a.wav').equals(wav(values.slice(16000)))).to.equal(true);
    expect(statSync(join(folder.path, 'a.wav')).mode & 0o777).to.equal(0o660);
    expect(lstatSync(join(folder.path, 'link.wav')).isSymbolicLink()).to.equal(true);
    expect(folder.list()).to.eql(['a.wav', 'link.wav']);
  });

  it('keeps the old file when a write fails part-way', function () {
    if (IS_WINDOWS) this.skip();
    folder.write('a.wav', wav(tone(200_000)));
    folder.write('b.wav', 'old');
    const limited = ['-c', 'ulimit -f 64; exec "$@"', 'sh', process.execPath, MAIN, 'convert', 'a.wav', 'b.wav'];
    const { status, stderr } = folder.exec('sh', limited);
    expect(stderr).to.include('b.wav: it cannot be written');
    expect([status, String(folder.read('b.wav')), folder.list()]).to.eql([1, 'old', ['a.wav', 'b.wav']]);
  });

  it('keeps the old file on Ctrl-C', async function () {
    if (IS_WINDOWS) this.skip();
    // Over four hours at 100 Hz: the output would take 1.6 GB.
    folder.write('a.wav', wav(new Int16Array(1_600_000), { rate: 100 }));
    folder.write('b.wav', 'old');
    const { child, ended } = folder.start(['convert', 'a.wav', 'b.wav', '--rate', '48000']);
    while (folder.list().length < 3 && child.exitCode === null) await sleep(5);
    child.kill('SIGINT');
    expect(await ended).to.eql({ status: null, signal: 'SIGINT', stderr: '' });
    expect([String(folder.read('b.wav')), folder.list()]).to.eql(['old', ['a.wav', 'b.wav']]);
  });

  it('stops quietly when its reader leaves', async () => {
    folder.write('a.wav', wav(new Int16Array(1_000_000)));
    const { child, ended } = folder.start(['convert', 'a.wav', '-', '-f', 'npy']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ended).to.eql({ status: 0, signal: null, stderr: '' });
  });
});

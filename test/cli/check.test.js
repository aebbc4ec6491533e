import { expect } from 'chai';
import { Levels } from '#internal/cli/check/levels.js';
import { needs } from '../support/tools.js';
import { CONTROLS, fixture, HOSTILE, IS_WINDOWS, MAIN, scratchFolder, tone, wav } from './command.js';

describe('tfio check', () => {
  const folder = scratchFolder();

  it('totals a sound dataset, and passes over what is not audio', () => {
    folder.write('set/a/1.wav', wav(tone(16000)));
    folder.write('set/a/2.WAV', wav(tone(48000), { rate: 8000, channels: 2 }));
    folder.write('set/b/-3 é.wav', wav(tone(8000)));
    for (const name of ['README.md', 'train.ts', '.DS_Store', 'a/._1.wav']) folder.write(`set/${name}`, 'not audio');
    const { status, stdout, stderr } = folder.run(['check', 'set', '--json']);
    expect([status, stderr]).to.eql([0, '']);
    const [mono, stereo] = [
      { files: 2, seconds: 1.5 },
      { files: 1, seconds: 3 },
    ];
    expect(JSON.parse(stdout)).to.eql({
      files: 3,
      sound: 3,
      seconds: 4.5,
      hours: 4.5 / 3600,
      rates: { 16000: mono, 8000: stereo },
      channels: { 1: mono, 2: stereo },
      codecs: { pcm_s16le: { files: 3, seconds: 4.5 } },
      problems: [],
    });
  });

  it('reports channels that cancel in mono, and not those that are merely unlike', () => {
    const [low, high] = [tone(8000), tone(8000, { hz: 700 })];
    const stereo = (right) =>
      wav(
        Int16Array.from({ length: 16000 }, (_, i) => (i % 2 ? right(i >> 1) : low[i >> 1])),
        { channels: 2 },
      );
    folder.write(
      'inverted.wav',
      stereo((i) => -low[i]),
    );
    folder.write(
      'nearly.wav',
      stereo((i) => -0.8 * low[i]),
    );
    folder.write(
      'one-sided.wav',
      stereo(() => 0),
    );
    folder.write(
      'unlike.wav',
      stereo((i) => high[i]),
    );
    const { problems } = JSON.parse(folder.run(['check', '.', '--json']).stdout);
    expect(problems.map(({ file, kind }) => `${file.slice(2)} ${kind}`)).to.eql([
      'inverted.wav cancelling',
      'nearly.wav cancelling',
    ]);
    // (1 + 0.8²) / 0.2² is 16 dB.
    expect(problems[1].reason).to.include('16 dB');
  });

  it('reports each kind of problem, with or without workers', () => {
    const flipped = fixture('flac/16-bit.flac');
    flipped[flipped.length - 100] ^= 0xff;
    const files = {
      'clipped.wav': ['clipped', wav(tone(16000, { gain: 2 }))],
      'cut.wav': ['damaged', wav(tone(1000)).subarray(0, 1044)],
      'empty.wav': ['empty', wav(new Int16Array(0))],
      'flipped.flac': ['damaged', flipped],
      'joined.mp3': ['format-change', Buffer.concat([fixture('mpeg/cbr.mp3'), fixture('mpeg/mpeg25.mp3')])],
      'nan.wav': ['non-finite', wav(Float32Array.of(0.5, NaN, -0.5))],
      'page.mp3': ['unreadable', '<html>Not found</html>'],
      'silent.wav': ['silent', wav(new Int16Array(1000))],
    };
    for (const [name, [, bytes]] of Object.entries(files)) folder.write(name, bytes);
    folder.write('good.wav', wav(tone(1000)));
    const { problems, sound, rates } = JSON.parse(folder.run(['check', '.', '--json']).stdout);
    expect(problems.map(({ file, kind }) => [file.slice(2), kind])).to.eql(
      Object.entries(files).map(([name, [kind]]) => [name, kind]),
    );
    // The FLAC file is at 8 kHz, and so is the second part of the MP3.
    expect([sound, rates[8000].files]).to.eql([1, 2]);
    const { status, stdout } = folder.run(['check', '.', '--workers', '0']);
    expect(status).to.equal(1);
    for (const { file, reason } of problems) expect(stdout).to.include(`${file}: ${reason}`);
    expect(stdout).to.include(
      '1 sound, 1 unreadable, 2 damaged, 1 non-finite, 1 format-change, 1 empty, 1 silent, 1 clipped\n',
    );
  });

  it('checks standard input', () => {
    const { stdout } = folder.run(['check', '-', '--json'], wav(new Int16Array(9)));
    expect(JSON.parse(stdout).problems).to.eql([{ file: '-', kind: 'silent', reason: 'All samples are the same' }]);
  });

  it('refuses a folder that is missing or holds no audio', () => {
    folder.write('README', 'nothing');
    expect(folder.run(['check', '.'])).to.include({ status: 2, stderr: 'tfio: .: it holds no audio files\n' });
    expect(folder.run(['check', 'gone'])).to.include({ status: 2, stderr: 'tfio: gone: there is no such folder\n' });
  });

  it('draws a bar on a terminal, and escapes names there and in the report', function () {
    if (IS_WINDOWS || process.platform === 'darwin') this.skip();
    needs(this, 'script');
    folder.write(`set/a${HOSTILE}.wav`, 'text');
    const { stdout } = folder.exec('script', [
      '-qc',
      `TERM=xterm "${process.execPath}" "${MAIN}" check set`,
      '/dev/null',
    ]);
    expect(stdout).to.match(/\[-+\] 0\/1 .*set\/a\\u001b/);
    const rest = ['\r\x1b[K\x1b[?7l', '\x1b[?7h'].reduce((text, ours) => text.replaceAll(ours, ''), stdout);
    expect(rest.replaceAll('\r\n', '\n')).to.include('1 unreadable').and.not.match(CONTROLS);
  });
});

describe('the levels that tfio check reports', () => {
  function kindsOf(pieces, spec = {}) {
    const levels = new Levels({ codec: 'pcm_s16le', channels: 1, ...spec });
    for (const piece of pieces) levels.add(Float32Array.from(piece));
    return levels.problems().map(({ kind }) => kind);
  }
  const sine = (gain, hz = 440) => Array.from({ length: 16000 }, (_, i) => gain * Math.sin((Math.PI * hz * i) / 8000));

  it('takes a flat run at full scale for clipping, in one channel and across pieces', () => {
    expect(
      kindsOf([
        [0, -1, -1],
        [-1, 0],
      ]),
    ).to.eql(['clipped']);
    expect(kindsOf([[0, 0, -1, -1, -1, -1]], { channels: 2 })).to.eql([]);
    expect(kindsOf([[0, ...Array(3).fill(127 / 128)]], { bitDepth: 8 })).to.eql(['clipped']);
    expect(kindsOf([[0, ...Array(3).fill(32124 / 32768)]], { codec: 'pcm_mulaw' })).to.eql(['clipped']);
  });

  it('does not take a full-scale tone or a brief overshoot for clipping', () => {
    expect(kindsOf([sine(1, 1000), sine(1, 50)])).to.eql([]);
    expect(kindsOf([sine(0.9), [1.01, 1.04, 1.05, 1.02, -1.1]], { codec: 'mp3' })).to.eql([]);
    expect(kindsOf([sine(1.2)], { codec: 'mp3' })).to.eql(['clipped']);
  });

  it('draws the line of silence at -60 dBFS, whatever the offset', () => {
    expect(kindsOf([sine(0.0009).map((value) => value + 0.2)])).to.eql(['silent']);
    expect(kindsOf([sine(0.0011)])).to.eql([]);
    expect(kindsOf([[0, 0.5, 0, -0.5]], { channels: 2 })).to.eql([]);
  });

  it('does not take a file of NaN for silence', () => {
    expect(kindsOf([[NaN, NaN]])).to.eql(['non-finite']);
    expect(kindsOf([[0, Infinity]])).to.eql(['non-finite']);
  });
});

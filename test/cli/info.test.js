import { expect } from 'chai';
import { CONTROLS, fixture, HOSTILE, IS_WINDOWS, MAIN, scratchFolder, tone, wav } from './command.js';

describe('tfio', () => {
  const folder = scratchFolder();

  it('has help with exit codes for every command', () => {
    for (const command of ['info', 'convert', 'plot', 'check']) {
      const { status, stdout } = folder.run([command, '--help']);
      expect(status).to.equal(0);
      expect(stdout).to.include(`Usage: tfio ${command}`).and.include('--json').and.include('Exit codes');
    }
  });

  it('exits with 2 on a wrong command line, which it quotes safely', () => {
    for (const args of [[], ['info', `--${HOSTILE}\nx`], ['convert', 'a', 'b.wav', '--rate', '16k']]) {
      const { status, stdout, stderr } = folder.run(args);
      expect([status, stdout]).to.eql([2, '']);
      expect(stderr).to.match(/usage/i).and.not.match(CONTROLS);
    }
  });

  it('never loads TensorFlow.js', () => {
    const hook = `export const resolve = (name, context, next) => {
      if (name.startsWith('@tensorflow/')) throw new Error('loaded ' + name);
      return next(name, context);
    };`;
    folder.write('hook.mjs', hook);
    folder.write('ban.mjs', "import { register } from 'node:module'; register('./hook.mjs', import.meta.url);");
    folder.write('a.wav', wav(tone(100)));
    for (const args of ['info a.wav', 'convert a.wav a.flac', 'plot a.wav', 'check . --workers 0']) {
      const { status, stderr } = folder.exec(process.execPath, ['--import=./ban.mjs', MAIN, ...args.split(' ')]);
      expect(status, stderr).to.equal(0);
    }
  });
});

describe('tfio info', () => {
  const folder = scratchFolder();

  it('shows facts and tags, and goes on after a bad file', () => {
    folder.write('é 音.wav', wav(tone(12000), { rate: 8000, channels: 2, title: 'A song' }));
    const { status, stdout, stderr } = folder.run(['info', 'gone.wav', 'é 音.wav']);
    expect([status, stderr]).to.eql([1, 'tfio: gone.wav: there is no such file\n']);
    expect(stdout.split('\n')).to.eql([
      'é 音.wav',
      '  format    pcm_s16le in wav, 16 bits',
      '  rate      8000 Hz',
      '  channels  2',
      '  duration  0:00.750 (6,000 samples)',
      '  tags',
      '    title  A song',
      '',
    ]);
  });

  it('gives JSON for standard input, a cut-off file and one that is no audio', () => {
    folder.write('cut.wav', wav(tone(1000)).subarray(0, 1044));
    folder.write('text.wav', 'hello');
    const { stdout } = folder.run(['info', '--json', '-', 'cut.wav', 'text.wav'], wav(tone(320)));
    const [piped, cut, text] = JSON.parse(stdout);
    expect(piped).to.deep.include({ file: '-', rate: 16000, samples: 320, duration: 0.02, warnings: [] });
    expect(cut.samples).to.equal(500);
    expect(cut.warnings[0]).to.include('cut off');
    expect(text.error.code).to.equal('UNKNOWN_FORMAT');
  });

  it('lists the tracks of a file whose format changes', () => {
    const { stdout } = folder.run(['info', '-'], Buffer.concat([fixture('mpeg/cbr.mp3'), fixture('mpeg/mpeg25.mp3')]));
    expect(stdout).to.match(/track 0 +mp3, 44100 Hz[^]*track 1 +mp3, 8000 Hz[^]*with --track/);
  });

  it('insists on the format that it is given', () => {
    const { stdout } = folder.run(['info', '-', '--json', '--input-format', 'flac'], wav(tone(10)));
    expect(JSON.parse(stdout)[0].error).to.eql({
      code: 'FORMAT_MISMATCH',
      message: 'standard input: Expected flac, but found wav',
    });
  });

  it('takes names that start with a dash', () => {
    folder.write('-1.wav', wav(tone(10)));
    expect(folder.run(['info', '-1.wav']).stdout).to.include('10 samples');
    expect(folder.run(['info', '--', '-1.wav']).stdout).to.include('10 samples');
  });

  it('escapes control characters in tags, names and errors, and JSON restores them', function () {
    if (IS_WINDOWS) this.skip();
    const name = `a${HOSTILE}\n.wav`;
    folder.write(name, wav(tone(10), { title: `x${HOSTILE}y` }));
    const [text, json] = [[], ['--json']].map((flags) => folder.run(['info', ...flags, name, `gone${name}`]));
    for (const { stdout, stderr } of [text, json]) {
      expect(stdout).to.include('a\\u001b[2J').and.not.match(CONTROLS);
      expect(stderr.split('\n')).to.have.length(2);
      expect(stderr).to.not.match(CONTROLS);
    }
    const [{ file, tags }] = JSON.parse(json.stdout);
    expect(file).to.equal(name);
    expect(tags.title).to.include('\x1b[2J');
  });
});

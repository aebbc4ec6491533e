import { spawnSync } from 'node:child_process';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import * as core from 'tfjs-audio-io/core';
import * as slim from 'tfjs-audio-io/core/slim';
import { BUILT_IN_CODECS } from '#internal/codecs/built-in.js';
import { BUILT_IN_FORMATS } from '#internal/formats/built-in.js';
import * as tfio from '../../dist/index.js';
import { checkout } from '../package/project.js';
import { expectClose, expectError, expectRejection, take } from '../support/assertions.js';
import { expectAsReference, fixture, fixturePath } from '../support/fixtures.js';
import { needs } from '../support/tools.js';

const MP3 = 'mpeg/cbr.mp3';
const tone = (length, rate, hertz = 440) =>
  Float32Array.from({ length }, (_, i) => 0.5 * Math.sin((2 * Math.PI * hertz * i) / rate));

/** Runs an ES module in a fresh process, with `core` and the bytes of an MP3 file in scope. */
function inProcess(script) {
  const start = `import * as core from 'tfjs-audio-io/core'; import { readFileSync } from 'node:fs';
    const bytes = readFileSync(${JSON.stringify(fixturePath(MP3))});`;
  return spawnSync(process.execPath, ['--input-type=module', '-e', start + script], {
    cwd: checkout,
    encoding: 'utf8',
  });
}

describe('tfjs-audio-io/core', () => {
  it('decodes to a plain array', () => {
    const { data, ...facts } = core.decode(fixture(MP3));
    expect(facts).to.eql({ rate: 44100, channels: 2, samples: 44100 });
    expectAsReference(data, MP3);
  });

  it('takes the options of decode in load and info', async () => {
    const options = { rate: 16000, mono: true, offset: 0.25, duration: 0.5 };
    const facts = { rate: 16000, channels: 1, samples: 8000 };
    expect(await core.load(fixturePath(MP3), options))
      .to.eql(core.decode(fixture(MP3), options))
      .and.include(facts);
    expect(core.info(fixture(MP3), options)).to.include(facts);
    expect(core.decode(fixture('wav/s16le.wav'), { dtype: 'int32' }).data).to.be.instanceOf(Int32Array);
  });

  it('reads parts lazily', async () => {
    const { data } = core.decode(fixture(MP3));
    for (const audio of [core.openSync(fixturePath(MP3)), await core.open(fixturePath(MP3))]) {
      expect(audio).to.include({ rate: 44100, channels: 2, samples: 44100 });
      expect(audio.read(-100)).to.eql({ data: data.slice(-200), rate: 44100, channels: 2, samples: 100 });
      expectClose((await audio.readAsync(500, 600)).data, data.slice(1000, 1200));
      expectClose(audio.slice([500, 1], [2, 1]).data, [data[1001], data[1003]]);
      audio.dispose();
      expectError(() => audio.read(), 'INVALID_ARGUMENT', /LazyAudio has been disposed/);
    }
  });

  it('hands what it lacks to ffmpeg when it opens a file with fallback', async function () {
    needs(this, 'ffmpeg');
    await expectRejection(core.open(fixturePath('mp4/ac3.mp4')), 'UNSUPPORTED');
    const audio = await core.open(fixturePath('mp4/ac3.mp4'), { fallback: 'ffmpeg' });
    expect(await audio.info()).to.include({ codec: 'ac3' });
    expect(audio.read(0, 100).samples).to.equal(100);
    audio.dispose();
  });

  it('resamples an array, interleaved samples and a clip', () => {
    const mono = core.resample(tone(44100, 44100), 44100, 16000);
    expectClose(mono.subarray(1000, 15000), tone(16000, 16000).subarray(1000, 15000), 1e-4);
    const clip = core.decode(fixture(MP3));
    const resampled = core.resample(clip, 16000);
    expect(resampled).to.include({ rate: 16000, channels: 2, samples: 16000 });
    expect(core.resample({ data: clip.data, channels: 2 }, 44100, 16000)).to.eql(resampled);
    expectClose(resampled.data, take(tfio.audio.decode(fixture(MP3), { rate: 16000 })).data, 1e-4);
    expectError(() => core.resample(mono, 16000), 'INVALID_ARGUMENT', /rateOut/);
  });

  it('gives the log-mel spectrogram of the tensor op', () => {
    const wave = tone(16000, 16000);
    const options = { preset: 'whisper' };
    expect(core.logMelSpectrogram(wave, 16000, options)).to.eql(
      take(tfio.audio.logMelSpectrogram(wave, 16000, options)),
    );
    expect(core.logMelSpectrogram({ data: wave, channels: 2 }, 16000, options).shape).to.eql([2, 50, 80]);
  });

  it('gives the MFCCs of the tensor op', () => {
    const call = [tone(16000, 16000), 16000, { preset: 'kaldi' }];
    expect(core.mfcc(...call)).to.eql(take(tfio.audio.mfcc(...call)));
  });

  for (const name of ['encodeWav', 'encodeFlac', 'encodeMp3', 'encodeVorbis', 'encodeAac']) {
    it(`${name} takes plain arrays, here and among the tensor ops`, async () => {
      const wave = tone(8000, 16000);
      const file = await core[name](wave, 16000);
      expectClose(core.decode(file).data.subarray(2000, 6000), wave.subarray(2000, 6000), 0.05);
      expect(await tfio.audio[name](wave, 16000)).to.eql(file);
      const stereo = await core[name]({ data: wave, channels: 2, rate: 22050 });
      expect(core.info(stereo)).to.include({ channels: 2, samples: 4000, rate: 22050 });
    });
  }

  it('takes an array from another realm, and refuses what is no wave', () => {
    expect(core.info(core.encodeWav(runInNewContext('new Float32Array(5)'), 8000)).samples).to.equal(5);
    const data = new Float32Array(3);
    expectError(() => core.encodeWav(new Int16Array(3), 8000), 'INVALID_ARGUMENT', /Float32Array/);
    expectError(() => core.encodeWav({ data }, 8000), 'INVALID_ARGUMENT', /wave.channels/);
    expectError(() => core.encodeWav({ data, channels: 2 }, 8000), 'INVALID_ARGUMENT', /multiple of 2/);
    expectError(() => core.encodeWav(data), 'INVALID_ARGUMENT', /rate/);
  });

  it('explains base64 in place of a path, briefly', async () => {
    for (const text of [fixture(MP3).toString('base64'), fixture(MP3).toString('base64', 0, 900), `${fixture(MP3)}`]) {
      await expectRejection(core.load(text), 'IO', /^(?=.{0,400}$).*Buffer.from\(text, 'base64'\)/s);
    }
    expectAsReference((await core.load(`data:;base64,${fixture(MP3).toString('base64')}`)).data, MP3);
    await expectRejection(core.load('/no/such/folder'.repeat(30)), 'IO', /no such file/);
  });

  it('advises calls that the core has', () => {
    const bytes = fixture(MP3);
    expectError(() => core.decode(bytes, { limits: { values: 5 } }), 'LIMIT', /the core's open/);
    expectError(() => core.openSync(new Blob([bytes])), 'INVALID_ARGUMENT', /the core's open/);
    expectError(() => core.decode('a.mp3'), 'INVALID_ARGUMENT', /await load\(path\)/);
    for (const call of [core.decode, core.openSync]) {
      expectError(() => call(new Response(bytes)), 'INVALID_ARGUMENT', /await load\(source\)/);
    }
  });

  it('warns of an unknown key of a raw format, and of an unknown option of fixShape', () => {
    const { stderr } = inProcess(`const { audio } = await import('tfjs-audio-io');
      const format = { encoding: 's16le', rate: 8000, channels: 1, chanels: 2 };
      audio.fixShape(audio.decode(new Uint8Array(8), { format }), { desiredSample: 2 });`);
    expect(stderr).to.match(/no option chanels.*nearest is channels/);
    expect(stderr).to.match(/no option desiredSample,.*nearest is desiredSamples/);
  });

  it('shares its classes with the tensor layer', () => {
    expect(core.AudioError).to.equal(tfio.AudioError);
    expect(core.stream.Mixer).to.equal(tfio.stream.Mixer);
  });

  it('never loads TensorFlow.js', () => {
    const script = `core.decode(bytes); const before = '_tfGlobals' in globalThis;
      await import('tfjs-audio-io'); console.log(before, '_tfGlobals' in globalThis)`;
    expect(inProcess(script).stdout).to.equal('false true\n');
  });

  it('warns once of each unknown option, and of fallback in a synchronous call', () => {
    const { stderr } = inProcess(`
      for (let i = 0; i < 2; i++) {
        core.decode(bytes, { samplerate: 8000 });
        core.info(bytes, { monoo: true });
        await core.load(bytes, { ofset: 1, fallback: 'ffmpeg' });
        await core.open(bytes, { stirct: true, fallback: 'ffmpeg' });
        core.openSync(bytes, { trak: 0 });
        core.decode(bytes, { fallback: 'ffmpeg' });
      }`);
    const warned = Array.from(stderr.matchAll(/nearest is (\w+)|ignores the option (\w+)/g), ([, a, b]) => a ?? b);
    expect(warned).to.eql(['rate', 'mono', 'offset', 'strict', 'track', 'fallback']);
  });
});

describe('tfjs-audio-io/core/slim', () => {
  it('exports the whole core, and every format and codec', () => {
    expect(Object.values(slim).flat()).to.include.members([
      ...Object.values(core),
      ...BUILT_IN_FORMATS,
      ...BUILT_IN_CODECS,
    ]);
  });

  it('refuses to include anything else', () => {
    expectError(() => slim.include('wav'), 'INVALID_ARGUMENT', /format or codec/);
  });
});

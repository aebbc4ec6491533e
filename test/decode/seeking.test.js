import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { audio } from '../../dist/index.js';
import { testSignal } from '../fixtures/generate/group.js';
import { expectClose, take } from '../support/assertions.js';
import { cat, ID3V1, noise, patched, withGranules } from '../support/building.js';
import { decoded, streamed } from '../support/decoding.js';
import { needs, run } from '../support/tools.js';

/** A user's source has a small scan budget, so these files are opened by bisection or arithmetic. */
function expectCrops(bytes, { tolerance = 0, mostRead = Infinity } = {}) {
  // The live decoder never seeks, so it is the independent account of where each sample lies.
  const {
    data,
    blocks: [{ channels }],
  } = streamed(bytes, [65536]);
  expectClose(decoded(bytes).data, data);
  let fetched = 0;
  const read = (offset, length) => ((fetched += length), bytes.subarray(offset, offset + length));
  const lazy = new audio.AudioIOTensor({ size: bytes.length, read }, { onWarning() {} });
  const samples = data.length / channels;
  expect(lazy.shape).to.deep.equal([samples, channels]);
  const crop = (start, size) =>
    expectClose(
      take(lazy.read(start, start + size)).data,
      data.subarray(start * channels, (start + size) * channels),
      tolerance,
    );
  crop(samples >> 1, 1000);
  expect(fetched / bytes.length).to.be.below(mostRead);
  const anywhere = fc.noBias(fc.nat(samples));
  fc.assert(fc.property(anywhere, fc.nat(5000), crop), {
    seed: 1,
    numRuns: 30,
    examples: [
      [samples - 5, 5],
      [0, 5],
    ],
  });
  lazy.dispose();
}

describe('seeking in long files', () => {
  const files = {};

  before(function () {
    needs(this, 'ffmpeg', 'flac');
    const folder = mkdtempSync(join(tmpdir(), 'tfio-'));
    const path = (name) => join(folder, name);
    // Loud noise and silence in turn, so that the bitrate is far from even.
    const loud = [
      '-f',
      'lavfi',
      '-i',
      'anoisesrc=r=48000:d=60:a=0.3:seed=1',
      '-filter_complex',
      "amix,volume='lt(mod(t,17),13)':eval=frame",
    ];
    run('ffmpeg', ['-v', 'error', ...testSignal({ rate: 48000, seconds: 60 }), ...loud, path('source.wav')]);
    run('flac', ['-s', '-o', path('table.flac'), path('source.wav')]);
    run('flac', ['-s', '--ogg', '-o', path('flac.oga'), path('source.wav')]);
    const outputs = {
      'plain.flac': [],
      'cbr.mp3': ['-ar', '44100', '-b:a', '320k', '-compression_level', '9'],
      'vbr.mp3': ['-q:a', '7', '-compression_level', '9'],
      'vorbis.ogg': ['-q:a', '9', '-page_duration', '200000'],
      'opus.opus': ['-b:a', '200k', '-compression_level', '0', '-page_duration', '200000'],
    };
    run('ffmpeg', [
      '-v',
      'error',
      '-i',
      path('source.wav'),
      ...Object.entries(outputs).flatMap(([name, options]) => [...options, path(name)]),
    ]);
    for (const name of ['table.flac', 'flac.oga', ...Object.keys(outputs)]) files[name] = readFileSync(path(name));
    rmSync(folder, { recursive: true });
  });

  for (const name of ['table.flac', 'plain.flac', 'flac.oga', 'cbr.mp3', 'vorbis.ogg']) {
    it(`is exact and reads little of ${name}`, () => expectCrops(cat(files[name], ID3V1), { mostRead: 0.3 }));
  }
  it('is close for Opus', () => expectCrops(files['opus.opus'], { tolerance: 1e-4, mostRead: 0.3 }));
  it('is exact for variable-bitrate MP3', () => expectCrops(files['vbr.mp3']));

  for (const name of ['plain.flac', 'cbr.mp3', 'vorbis.ogg']) {
    it(`notices that ${name} is two copies joined`, () => expectCrops(cat(files[name], files[name])));
    it(`copes with a hole and a cut-off end in ${name}`, () => {
      expectCrops(patched(files[name], files[name].length >> 1, noise(50000)));
      expectCrops(files[name].subarray(0, -70001));
    });
  }

  it('does not bisect on granule positions that slip at a splice', () => {
    expectCrops(
      withGranules(files['vorbis.ogg'], (granule, _, isLast) => granule - (granule > 1e6 && !isLast ? 127 : 0)),
    );
  });

  it('warns on reading from the start through a splice that the probes cannot see', () => {
    const bytes = withGranules(files['opus.opus'], (granule) => granule - (granule > 1e6 ? 1920 : 0));
    const warnings = [];
    const read = (offset, length) => bytes.subarray(offset, offset + length);
    const lazy = new audio.AudioIOTensor(
      { size: bytes.length, read },
      { onWarning: ({ message }) => warnings.push(message) },
    );
    lazy.toTensor().dispose();
    lazy.dispose();
    expect(warnings.join()).to.match(/1920 samples away/);
  });

  it('does not bisect on jittery granule positions', () => {
    expectCrops(
      withGranules(files['vorbis.ogg'], (granule, index, isLast) => granule + (index > 2 && !isLast ? index % 3 : 0)),
    );
  });
});

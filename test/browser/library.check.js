import { expect } from 'chai';
import * as tfio from '../../dist/index.js';
import { fixture, fixtures } from '../support/fixtures.js';
import { createScenarios } from './app/scenarios.js';
import { openPage, project, urlOf } from './hooks.js';
import { VITE_MODES } from './vite.js';

const MUSIC = 'flac/16-bit.flac';
const inNode = createScenarios(tfio);

/** In a suite, serves the test app, and gives a function that runs a scenario in it. */
function useApp(serve) {
  let server;
  let page;
  before(async () => {
    server = await serve(project, 'app');
    page = await openPage(server.url);
    await page.waitForFunction(() => globalThis.scenarios);
  });
  afterEach(() => {
    expect(page.complaints.splice(0), "the page's console").to.eql([]);
    expect(server.warnings(), "Vite's warnings").to.equal('');
  });
  after(() => Promise.all([page?.close(), server?.close()]));
  return (...call) => page.evaluate(([name, ...args]) => globalThis.scenarios[name](...args), call);
}

function largestDifference(actual, expected) {
  expect(actual.length).to.equal(expected.length).and.above(0);
  return actual.reduce((most, value, index) => Math.max(most, Math.abs(value - expected[index])), 0);
}

function samplesOf(bytes) {
  const wave = tfio.audio.decode(Uint8Array.from(bytes));
  const samples = wave.dataSync();
  wave.dispose();
  return samples;
}

describe('the library in Chromium', () => {
  for (const [mode, serve] of Object.entries(VITE_MODES)) {
    describe(`through ${mode}`, () => {
      const inPage = useApp(serve);

      async function expectSame(scenario, name) {
        const result = await inPage(scenario, urlOf(name));
        expect(result, name).to.eql(await inNode[scenario](urlOf(name)));
        return result;
      }

      it('decodes every fixture to the same bits as Node', async () => {
        for (const { name, codec } of fixtures) expect((await expectSame('decode', name)).info.codec).to.equal(codec);
      });

      for (const scenario of ['readBlob', 'readUrl', 'decodeStream']) {
        it(`gives the same bits as Node from ${scenario}, for each codec in each container`, async () => {
          const kinds = new Map(fixtures.map(({ container, codec, name }) => [`${container} ${codec}`, name]));
          for (const name of kinds.values()) await expectSame(scenario, name);
        });
      }

      for (const scenario of ['windows', 'dataset']) {
        it(`gives the same ${scenario} as Node`, async () => {
          expect(await expectSame(scenario, 'mpeg/cbr.mp3')).to.have.length.above(1);
        });
      }

      it('reads the same shards as Node', async () => {
        for (const name of ['pax.tar', 'gnu.tar.gz', 'gzip.parquet', 'zstd.parquet', 'plain.tfrecord']) {
          expect(await expectSame('shards', `shards/${name}`)).to.have.length(7);
        }
      });

      it('resamples and takes log-mel spectrograms as Node does', async () => {
        const [actual, expected] = [await inPage('signal', urlOf(MUSIC)), await inNode.signal(urlOf(MUSIC))];
        // The filters come from Math.sin and Math.cos, whose last bit depends on the engine.
        expect(largestDifference(actual.resampled, expected.resampled)).to.be.below(1e-6);
        expect(largestDifference(actual.logMel, expected.logMel)).to.be.below(1e-2);
      });

      for (const encoder of ['encodeWav', 'encodeFlac', 'encodeMp3', 'encodeVorbis', 'encodeAac']) {
        it(`${encoder} writes the same audio as in Node`, async () => {
          const samples = samplesOf(await inPage('encode', urlOf(MUSIC), encoder));
          expect(samples.length).to.equal(samplesOf(fixture(MUSIC)).length);
          expect(largestDifference(samples, samplesOf(await inNode.encode(urlOf(MUSIC), encoder)))).to.equal(0);
        });
      }
    });
  }
});

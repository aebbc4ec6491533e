import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose } from '../support/assertions.js';
import { expectDecodes, expectRefusal } from '../support/both-ways.js';
import { cat, oggPackets, oggPage, oggPages, patched, sealed, withGranules } from '../support/building.js';
import { decoded, joinSamples, streamed } from '../support/decoding.js';
import { fixture } from '../support/fixtures.js';
import { oggOpus, opusHead, opusPackets, PACKET_SAMPLES, PRE_SKIP, webmOpus } from '../support/opus.js';

/** The fixtures' own samples are checked against reference decoders, so they serve as the expected values here. */
const samplesOf = (bytes) => decoded(bytes, { strict: true }).data;
const FIXTURES = ['ogg/vorbis-small-pages.ogg', 'ogg/opus-voice.opus', 'flac/in-ogg.oga'];
const flagged = (page, flags) => sealed(patched(page, 5, [flags]));

describe('Ogg granule positions', () => {
  const COUNT = opusPackets.length;
  for (const [fault, granuleOf] of Object.entries({
    'are always zero': () => 0,
    'are zero until the last': (count) => (count === COUNT ? count * PACKET_SAMPLES : 0),
    'are a packet behind': (count) => (count - 1) * PACKET_SAMPLES,
    'count at 44.1 kHz': (count) => count * 882,
    'count at 24 kHz': (count) => count * 480,
    'count at 8 kHz': (count) => count * 160,
    'count packets': (count) => count,
  })) {
    it(`cost no audio when they ${fault}`, () => {
      const expected = samplesOf(oggOpus(opusPackets));
      for (const perPage of [1, 10, 20]) expectDecodes(oggOpus(opusPackets, { perPage, granuleOf }), expected);
      // On a single page, an end that falls a packet or two short is padding.
      if (!/behind|44.1/.test(fault)) expectDecodes(oggOpus(opusPackets, { perPage: COUNT, granuleOf }), expected);
    });
  }

  it('insert nothing when they count at a higher rate', () => {
    const bytes = oggOpus(opusPackets, { perPage: 8, granuleOf: (count) => 3 * count * PACKET_SAMPLES });
    expectDecodes(bytes, samplesOf(oggOpus(opusPackets)));
  });

  for (const name of FIXTURES) {
    it(`cost none of ${name} when they are zero or count at a lower rate`, () => {
      const expected = samplesOf(fixture(name));
      const { rate } = audio.info(fixture(name));
      for (const change of [() => 0, (granule) => granule >> 1, (granule) => Math.floor((granule * 11025) / rate)]) {
        expectClose(samplesOf(withGranules(fixture(name), change)).subarray(0, expected.length), expected);
      }
    });
  }

  it('cut the start of a Vorbis excerpt, however far', () => {
    const bytes = fixture(FIXTURES[0]);
    for (const cut of [5000, 20000]) {
      expectDecodes(
        withGranules(bytes, (granule) => granule - cut),
        samplesOf(bytes).subarray(cut),
      );
    }
  });
});

describe('an empty or unreadable packet', () => {
  const FILES = {
    'alone on an Ogg page': (packets) => oggOpus(packets),
    'among others on an Ogg page': (packets) => oggOpus(packets, { perPage: 8 }),
    'in WebM': webmOpus,
  };
  for (const [where, fileOf] of Object.entries(FILES)) {
    it(`is silence in its place ${where}`, () => {
      const clean = samplesOf(fileOf(opusPackets));
      for (const bad of [cat(), cat([0xff, 0])]) {
        for (const index of [1, 11, opusPackets.length - 2]) {
          const bytes = fileOf(opusPackets.with(index, bad));
          const [from, to] = [index, index + 1].map((packet) => packet * PACKET_SAMPLES - PRE_SKIP);
          // A new decoder takes over, as at the start of a file.
          const rest = samplesOf(patchedPreSkip(oggOpus(opusPackets.slice(index + 1))));
          const expected = joinSamples([clean.subarray(0, from), new Float32Array(to - from), rest]);
          expectDecodes(bytes, expected, new RegExp(`samples ${from} to ${to}`));
        }
      }
    });
  }

  function patchedPreSkip(bytes) {
    const [head, ...rest] = oggPages(bytes);
    return cat(sealed(patched(head, 28 + 10, [0, 0])), ...rest);
  }

  for (const name of ['pauses/vorbis.ogg', 'pauses/flac.oga']) {
    it(`keeps the later audio of ${name} in place`, () => {
      const pages = oggPages(fixture(name));
      const sequence = 6;
      const header = { sequence, granule: pages[sequence].readBigInt64LE(6), serial: pages[0].readUInt32LE(14) };
      const clean = samplesOf(fixture(name));
      for (const bad of [cat(), cat([1, 2, 3])]) {
        const bytes = cat(...pages.with(sequence, oggPage([bad], header)));
        for (const { data, warnings } of [decoded(bytes), streamed(bytes)]) {
          expect([data.length, warnings.length]).to.deep.equal([clean.length, 1]);
          expectClose(data.subarray(data.length >> 2), clean.subarray(data.length >> 2));
        }
      }
    });
  }

  it('is no loss where it takes no time', () => {
    const bytes = oggOpus([...opusPackets, cat()], { granuleOf: (count) => Math.min(count, opusPackets.length) * 960 });
    expectDecodes(bytes, samplesOf(oggOpus(opusPackets)));
  });
});

describe('Ogg pages', () => {
  for (const name of FIXTURES) {
    const pages = oggPages(fixture(name));

    it(`of ${name} may all be flagged as first`, () => {
      const bytes = cat(...pages.map((page) => flagged(page, page[5] | 2)));
      const expected = samplesOf(fixture(name));
      expectDecodes(bytes, expected);
      expectDecodes(cat(bytes, bytes), joinSamples([expected, expected]));
    });

    it(`of ${name} may have junk between the headers, but none missing`, () => {
      const [first, second, ...rest] = pages;
      expectDecodes(cat(first, 'junk OggS', second, [0, 0, 0], ...rest), samplesOf(fixture(name)));
      expectRefusal(cat(first, patched(second, 30, 'damage'), ...rest), 'CORRUPT', /header page is damaged/);
    });
  }

  it('need no end mark, unless the last is cut', () => {
    const bytes = oggOpus(opusPackets, { lastFlags: 0 });
    const expected = samplesOf(oggOpus(opusPackets));
    expectDecodes(bytes, expected);
    expectDecodes(cat(bytes, bytes), joinSamples([expected, expected]));
    expectDecodes(bytes.subarray(0, -5), expected.subarray(0, -PACKET_SAMPLES), /cut off/);
  });

  it('report a link that stops inside a packet', () => {
    const whole = oggOpus(opusPackets, { lastFlags: 0 });
    const full = oggPage([Buffer.alloc(255)], { granule: -1, sequence: opusPackets.length + 2 });
    const unfinished = sealed(cat(full.subarray(0, 26), [1, 255], Buffer.alloc(255)));
    const expected = samplesOf(whole);
    expectDecodes(cat(whole, unfinished, whole), joinSamples([expected, expected]), /cut off/);
  });

  it('may lack the Opus tags', () => {
    const audioPage = oggPage(opusPackets, { granule: opusPackets.length * PACKET_SAMPLES, sequence: 1, flags: 4 });
    const bytes = cat(oggPage([opusHead], { flags: 2 }), audioPage);
    expect(oggPackets(bytes)).to.have.length(opusPackets.length + 1);
    expectDecodes(bytes, samplesOf(oggOpus(opusPackets)));
    expect(audio.info(bytes).tags).to.deep.equal({});
  });
});

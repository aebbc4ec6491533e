/* eslint-disable require-yield -- a parser that needs no bytes is still a generator */
import { expect } from 'chai';
import { audio, registerFormat } from '../../dist/index.js';
import { expectClose, expectError } from '../support/assertions.js';
import { cat, chunk, fmtChunk, int16Bytes, riff } from '../support/building.js';
import { decoded, streamed } from '../support/decoding.js';

const wave = (seconds) => 0.5 * Math.sin(2 * Math.PI * 200 * seconds);

/** A second of one tone, in every channel. */
function second(rate, channels) {
  const values = Array.from({ length: rate * channels }, (_, i) => wave(Math.floor(i / channels) / rate));
  return riff(fmtChunk({ rate, channels }), chunk('data', int16Bytes(values.map((v) => Math.round(v * 32768)))));
}

describe('a file whose parts differ', () => {
  const file = cat(second(8000, 1), second(12000, 2), second(16000, 1));
  const tone = (from, length) => Array.from({ length }, (_, i) => wave(from + i / 16000));

  it('is refused unless the options make them agree', () => {
    for (const options of [{}, { rate: 16000 }, { mono: true }]) {
      expectError(() => audio.decode(file, options), 'UNSUPPORTED', /changes from 8000 Hz.*track option.*rate/);
    }
  });

  it('is joined by rate and mono, as a live stream is', () => {
    const options = { rate: 16000, mono: true };
    const { data, warnings } = decoded(file, options);
    expectClose(data.subarray(100, -100), tone(100 / 16000, 47800), 1e-3);
    expectClose(streamed(file, [999], options).data, data);
    expect(warnings).to.eql([]);
    expect(audio.info(file, options)).to.include({ samples: 48000 }).and.not.have.property('formatChange');
  });

  it('is joined by desiredChannels', () => {
    const { shape, data } = decoded(cat(second(16000, 1), second(16000, 2)), { desiredChannels: 2 });
    expect(shape).to.eql([32000, 2]);
    expectClose(
      data,
      tone(0, 32000).flatMap((value) => [value, value]),
      2 ** -16,
    );
  });

  it("keeps time in a range, whose samples are those of the first part's rate", () => {
    const { data } = decoded(file, { rate: 16000, mono: true, offset: 1.50125, duration: 1 });
    expectClose(data.subarray(100, -100), tone(1.50125 + 100 / 16000, 15800), 1e-3);
    expectClose(decoded(file, { rate: 16000, mono: true, start: 12010, stop: 20010 }).data, data);
  });
});

describe('offset and duration', () => {
  const file = second(8000, 1);

  it('are a range in seconds', () => {
    expect(decoded(file, { offset: 0.25, duration: 0.5 })).to.eql(decoded(file, { start: 2000, stop: 6000 }));
    expect(decoded(file, { offset: 0.75, duration: 9 }).shape).to.eql([2000, 1]);
    expect(decoded(file, { duration: 0.1, rate: 16000 }).shape).to.eql([1600, 1]);
  });

  it('go neither with start and stop, nor below zero, and each error names the unit', () => {
    expectError(() => audio.decode(file, { offset: 1, stop: 5 }), 'INVALID_ARGUMENT', /not both/);
    expectError(() => audio.decode(file, { offset: -1 }), 'INVALID_ARGUMENT', /in seconds/);
    expectError(() => audio.decode(file, { start: 1.5 }), 'INVALID_ARGUMENT', /in samples.*offset/);
  });
});

describe('silence that joined files only claim', () => {
  // Each file is its name, and one sample that stands 400 s after the start.
  const packet = { data: Uint8Array.of(0), position: 400 * 8000, duration: 1 };
  const reader = (offset, isRead = false) => ({
    offset: offset + 4,
    fork: () => reader(offset, isRead),
    *read() {
      return isRead ? undefined : ((isRead = true), [{ ...packet, offset }]);
    },
  });
  before(() => {
    registerFormat({
      name: 'late',
      aliases: [],
      matches: (head) => Buffer.from(head).toString('latin1').startsWith('LATE'),
      *open({ start }) {
        const codec = { name: 'pcm_mulaw', rate: 8000, channels: 1 };
        return { name: 'late', tracks: [{ codec, packets: () => reader(start) }] };
      },
    });
  });

  it('counts together against gapSeconds', () => {
    expect(audio.info(Buffer.from('LATE')).samples).to.equal(400 * 8000 + 1);
    expectError(() => audio.info(Buffer.from('LATELATE')), 'LIMIT', /gapSeconds/);
    expect(streamed(Buffer.from('LATE')).data).to.have.length(400 * 8000 + 1);
    expectError(() => streamed(Buffer.from('LATELATE')), 'LIMIT', /gapSeconds/);
  });
});

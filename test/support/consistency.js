import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectError } from './assertions.js';
import { decoded, streamed } from './decoding.js';

export { expectRefusal } from './both-ways.js';

/** A decode that streaming and crops agree with. */
export function consistent(bytes, options) {
  const whole = decoded(bytes, options);
  const [samples, channels] = whole.shape;
  const live = streamed(bytes, [333], options);
  expectClose(live.data, whole.data);
  expect(live.warnings.length > 0, live.warnings.join()).to.equal(whole.warnings.length > 0);
  for (const start of [samples >> 2, samples >> 1, Math.max(0, samples - 100)]) {
    expectClose(decoded(bytes, { ...options, start }).data, whole.data.subarray(start * channels));
  }
  return whole;
}

/** `bytes` decode to `expected` in every way: in silence, or with a warning that `strict` makes an error. */
export function expectAudio(bytes, expected, warning) {
  const { data, warnings } = consistent(bytes);
  expectClose(data, expected);
  if (!warning) return expect(warnings).to.deep.equal([]);
  expect(warnings.join()).to.match(warning);
  return expectError(() => audio.decode(bytes, { strict: true }), 'CORRUPT', warning);
}

/** `bytes` hold these consecutive parts, each `{ rate, channels, data }`: as listed tracks, and as a live stream. */
export function expectParts(bytes, parts) {
  const formats = parts.map(({ rate, channels, data }) => [rate, channels, data.length / channels]);
  expect(audio.info(bytes).tracks.map(({ rate, channels, samples }) => [rate, channels, samples])).to.deep.equal(
    formats,
  );
  parts.forEach(({ data }, track) => expectClose(consistent(bytes, { track }).data, data));
  const live = streamed(bytes, [333]);
  expect(live.warnings).to.deep.equal([]);
  expectClose(
    live.data,
    parts.flatMap(({ data }) => [...data]),
  );
}

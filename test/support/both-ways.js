import { expect } from 'chai';
import { audio } from '../../dist/index.js';
import { expectClose, expectError } from './assertions.js';
import { decoded, streamed } from './decoding.js';

/** 16-bit integers as the floats that they decode to. */
export const fromInt16 = (values) => Array.from(values, (value) => value / 2 ** 15);

/**
 * `bytes` decode to `expected`, whole and streamed, with a length that `info` agrees with. They warn exactly once with
 * `warning` and throw it under `strict`, or without one they do not warn.
 */
export function expectDecodes(bytes, expected, warning, options = {}) {
  const whole = decoded(bytes, options);
  for (const { data, warnings } of [whole, streamed(bytes, [5, 301], options), streamed(bytes, [1e6], options)]) {
    expectClose(data, expected);
    expect(warnings, warnings.join()).to.have.length(warning ? 1 : 0);
    if (warning) expect(warnings[0]).to.match(warning);
  }
  expect(audio.info(bytes, { ...options, onWarning() {} }).samples).to.equal(whole.shape[0]);
  if (warning) expectError(() => audio.decode(bytes, { ...options, strict: true }), 'CORRUPT', warning);
}

/** `bytes` are refused, whole and streamed. */
export function expectRefusal(bytes, code, pattern, options = {}) {
  expectError(() => decoded(bytes, options), code, pattern);
  expectError(() => streamed(bytes, [97], options), code, pattern);
}

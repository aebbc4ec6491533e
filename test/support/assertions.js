import { expect } from 'chai';
import { AudioError } from '#internal/common/errors.js';

/** A tensor's shape and values; the tensor is disposed. */
export function take(tensor) {
  const result = { shape: tensor.shape, data: tensor.dataSync().slice() };
  tensor.dispose();
  return result;
}

/** Every value is within `tolerance` of its counterpart. NaN is close to nothing. */
export function expectClose(actual, expected, tolerance = 0, what = 'values') {
  expect(actual.length, `number of ${what}`).to.equal(expected.length);
  for (let i = 0; i < expected.length; i++) {
    if (!(Math.abs(actual[i] - expected[i]) <= tolerance)) {
      expect.fail(`${what}[${i}] is ${actual[i]}, expected ${expected[i]} ± ${tolerance}`);
    }
  }
}

function checkError(error, code, pattern) {
  if (!(error instanceof AudioError)) throw error;
  expect(error.code, error.message).to.equal(code);
  expect(error.message).to.match(pattern);
  return error;
}

/** `action` throws an AudioError with this code and message. */
export function expectError(action, code, pattern = /./) {
  try {
    action();
  } catch (error) {
    return checkError(error, code, pattern);
  }
  return expect.fail(`expected ${code}, but nothing was thrown`);
}

/** The promise rejects with an AudioError with this code and message. */
export function expectRejection(promise, code, pattern = /./) {
  return promise.then(
    () => expect.fail(`expected ${code}, but the promise was fulfilled`),
    (error) => checkError(error, code, pattern),
  );
}

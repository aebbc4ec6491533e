import { audio, stream } from '../../dist/index.js';
import { expectClose, take } from './assertions.js';

/** A whole decode: its shape, its values and the messages of its warnings. */
export function decoded(bytes, options = {}) {
  const warnings = [];
  return { ...take(audio.decode(bytes, { onWarning: ({ message }) => warnings.push(message), ...options })), warnings };
}

/** The same from the push decoder, fed in chunks whose sizes cycle through `sizes`. */
export function streamed(bytes, sizes = [4096], options = {}) {
  const warnings = [];
  const decoder = new stream.PushDecoder({ onWarning: ({ message }) => warnings.push(message), ...options });
  const blocks = [];
  for (let at = 0, i = 0; at < bytes.length; i++)
    blocks.push(...decoder.push(bytes.subarray(at, (at += sizes[i % sizes.length]))));
  blocks.push(...decoder.flush());
  return { blocks, data: joinSamples(blocks.map(({ data }) => data)), warnings };
}

export function joinSamples(parts) {
  const whole = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** With `options`, a decode is as good as mixing and resampling the whole of it. */
export function expectAsWhole(bytes, options, what) {
  const { data, shape } = decoded(bytes);
  const format = { encoding: 'f32le', rate: audio.info(bytes).rate, channels: shape[1] };
  const expected = decoded(new Uint8Array(data.buffer), { format, ...options }).data;
  expectClose(decoded(bytes, options).data, expected, options.rate ? 1e-4 : 4e-6, `${what} ${JSON.stringify(options)}`);
}

// Tar files that the tests shape themselves.
import { range, wav } from './clips.js';

/** A header with `fields`, by their offsets, and its content. */
export function member(name, content = '', fields = {}) {
  const [header, data] = [Buffer.alloc(512), Buffer.from(content)];
  const all = { 0: name, 124: data.length.toString(8).padStart(11, '0'), 148: ' '.repeat(8), 156: '0', ...fields };
  for (const [at, text] of Object.entries(all)) header.write(text, Number(at), 'latin1');
  header.write(`${header.reduce((sum, byte) => sum + byte).toString(8)}\0`.padStart(7, '0'), 148);
  return Buffer.concat([header, data, Buffer.alloc(-data.length & 511)]);
}

export const tar = (members) => Buffer.concat([...members, Buffer.alloc(1024)]);

/** Recording `id` with the class `id % 3`. */
export const sample = (id, samples) => [member(`${id}.wav`, wav(id, samples)), member(`${id}.cls`, String(id % 3))];

/** Shards with these numbers of recordings, which count up from 0. */
export function shardsOf(counts, samples) {
  let next = 0;
  return counts.map((count) => tar(range(count).flatMap(() => sample(next++, samples))));
}

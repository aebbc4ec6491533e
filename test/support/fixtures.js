import { deepStrictEqual, strictEqual } from 'node:assert';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mismatches } from './fingerprint.js';

const root = fileURLToPath(new URL('../fixtures', import.meta.url));

/** The path of a fixture such as `'wav/s16le.wav'`. */
export const fixturePath = (name) => join(root, name);

/** A fixture's bytes. */
export const fixture = (name) => readFileSync(fixturePath(name));

/** Every fixture, with what its reference decoder got from it. */
export const fixtures = readdirSync(root)
  .filter((group) => existsSync(join(root, group, 'expected.json')))
  .flatMap((group) =>
    JSON.parse(fixture(`${group}/expected.json`)).map((entry) => ({ ...entry, name: `${group}/${entry.file}` })),
  );

/** Where the fingerprint of the reference for the lossy fixture at `path` is kept. */
export const fingerprintPath = (path) => join(dirname(path), 'fingerprints', `${basename(path)}.bin`);

/** Every one of the interleaved `values` is as the reference decoder of the fixture `name` has it. */
export function expectAsReference(values, name) {
  const { samples, channels, sha256, tolerance, by } = fixtures.find((entry) => entry.name === name);
  strictEqual(values.length, samples * channels, `number of values of ${name}`);
  if (sha256) {
    const hash = createHash('sha256').update(Float32Array.from(values, (value) => value + 0));
    return strictEqual(hash.digest('hex'), sha256, `${name} differs from ${by}`);
  }
  const wrong = mismatches(values, readFileSync(fingerprintPath(fixturePath(name))), tolerance);
  const ranges = wrong.map(([from, to]) => `${Math.floor(from / channels)} to ${Math.ceil(to / channels)}`);
  deepStrictEqual(wrong, [], `${name} is more than ${tolerance} from ${by} within samples ${ranges.join(', ')}`);
}

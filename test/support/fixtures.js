import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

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

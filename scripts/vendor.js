// Takes the compiled C libraries out of their npm packages, each into a module of its own under dist/vendor/. The
// packages' own loaders are asynchronous, start workers and read files, which no bundler or test runner takes as it is.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inflateRawSync } from 'node:zlib';

/**
 * @typedef {object} Library
 * @property {string} from The npm package.
 * @property {string} licence That of the C library.
 * @property {string} sha256 Of the binary. Our adapters rely on its export letters and its layout in memory.
 * @property {(folder: string) => Promise<{ binary: Uint8Array, expression: string }>} extract
 */

/** @type {Record<string, Library>} */
export const LIBRARIES = {
  mpg123: {
    from: 'mpg123-decoder',
    licence: 'LGPL-2.1',
    sha256: 'f0e9e8848367320ccb757e4092f0d6809668cfe38f43139d47b447151d7dff6b',
    extract: deflatedCore,
  },
  libflac: {
    from: '@wasm-audio-decoders/flac',
    licence: 'BSD-3-Clause',
    sha256: '79af31833dba4adae91c7b445b2eaad7d0ba51518356966e2cf37f92610488ed',
    extract: deflatedCore,
  },
  libvorbis: {
    from: '@wasm-audio-decoders/ogg-vorbis',
    licence: 'BSD-3-Clause',
    sha256: 'fc062044fde03dfbe64db152fb4a9301636917f7ebf207bc1137debb11df4481',
    extract: deflatedCore,
  },
  libopus: {
    from: 'opus-decoder',
    licence: 'BSD-3-Clause',
    sha256: '8b67eda2a46e478f65c24c467dae9eac26293efae6484bfe762b9d1086058b4b',
    extract: deflatedCore,
  },
  'libflac-encoder': {
    from: 'libflacjs',
    licence: 'BSD-3-Clause',
    sha256: 'b72b8736c77c6c9c85ed34db5d68538da99c5625494fb35439113755d0dccff4',
    extract: sealedScript,
  },
};

/**
 * A decoder's WebAssembly, deflated, as base64.
 * @type {Library['extract']}
 */
async function deflatedCore(folder) {
  const { decode } = await import('simple-yenc');
  const { default: Glue } = await import(pathToFileURL(join(folder, 'src/EmscriptenWasm.js')).href);
  // Calling the glue defines `wasm`.
  new Glue();
  const deflated = Buffer.from(decode(Glue.wasm));
  return { binary: inflateRawSync(deflated), expression: `'${deflated.toString('base64')}'` };
}

/**
 * libflac.js, the one build that holds its code inline. It is shown an empty page in every runtime, so that it asks
 * for no Node module and installs no process handler.
 * @type {Library['extract']}
 */
async function sealedScript(folder) {
  const binary = readFileSync(join(folder, 'dist/libflac.js'));
  const names = 'module, window, document, self, process, require, define, importScripts, __dirname';
  return {
    binary,
    expression: `(function (${names}) {\n${binary}\nreturn module.exports;\n})({ exports: {} }, {}, {})`,
  };
}

/**
 * The text of a library's module, without the words that export it. Throws if the binary is not the one that we know.
 * @param {Library} library
 * @returns {Promise<{ notice: string, expression: string }>}
 */
export async function vendored({ from, licence, sha256, extract }) {
  const folder = dirname(createRequire(import.meta.url).resolve(from));
  const { binary, expression } = await extract(folder);
  const found = createHash('sha256').update(binary).digest('hex');
  if (found !== sha256) {
    throw new Error(
      `The binary in ${from} has the SHA-256 ${found}, not ${sha256}. See "Upgrading a binary" in CONTRIBUTING.md`,
    );
  }
  const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const notice = `/*! From ${from} ${version}, under ${licence} and MIT. See THIRD_PARTY_NOTICES.md in tfjs-audio-io. */`;
  return { notice, expression };
}

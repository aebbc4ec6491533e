import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

const LITERAL_START = "return binaryDecode('";
const LITERAL_END = "')}function getBinarySync";
const ESCAPES: Partial<Record<string, string>> = { n: '\n', r: '\r', 0: '\0' };

/** Nothing to wait for: Node reads the package on first use. */
export async function preloadFaad(): Promise<void> {}

/**
 * The WebAssembly in `@audio/decode-aac`, or undefined if that is not installed. The package only starts it
 * asynchronously, so it is taken from the string in the generated glue, which has a character for each byte.
 */
export function faadBinary(): Uint8Array<ArrayBuffer> | undefined {
  let glue: string;
  try {
    glue = readFileSync(join(dirname(require.resolve('@audio/decode-aac/package.json')), 'src/aac.wasm.js'), 'utf8');
  } catch {
    return undefined;
  }
  const literal = glue.slice(glue.indexOf(LITERAL_START) + LITERAL_START.length, glue.lastIndexOf(LITERAL_END));
  return Buffer.from(
    literal.replace(/\\(.)/gs, (_, character: string) => ESCAPES[character] ?? character),
    'latin1',
  );
}

import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The folder of this code in the package's dist/, and the file in it. */
const OWN_PLACE = /(?<=\/dist\/)(bundles|commonjs)\/[^/]+$/;

/** The path of a file at the top of the package's dist/. Undefined if a bundler has taken this code away from it. */
export function packagedFile(name: 'tfio-worker.js' | 'core.js'): string | undefined {
  // In a CommonJS bundle there is no URL. `new URL(name, url)` would have bundlers copy the file as an asset.
  const url: string | undefined = import.meta.url;
  if (!url?.startsWith('file:') || !OWN_PLACE.test(url)) return undefined;
  const path = fileURLToPath(url.replace(OWN_PLACE, name));
  return existsSync(path) ? path : undefined;
}

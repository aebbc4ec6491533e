import { AudioError } from '../common/errors.js';
import type { OpenSource } from './byte-source.js';
import { contentAsName, isFileContent } from './content-as-name.js';
import { parseUrl } from './url.js';

/** What a string that is no absolute URL stands for: here, a URL relative to the page or worker. */
export function resolveRelative(text: string): string | URL {
  if (isFileContent(text)) throw contentAsName(text);
  return parseUrl(text, globalThis.document?.baseURI ?? globalThis.location?.href);
}

/** There are no paths to open here. */
export function openFile(): OpenSource {
  throw new AudioError('INVALID_ARGUMENT', 'a browser cannot open paths or file: URLs. Pass a File or an http(s) URL');
}

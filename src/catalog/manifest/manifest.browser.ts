import { AudioError } from '../../common/errors.js';

/** Finding a manifest's files takes a file system. */
export function readManifest(): never {
  throw new AudioError('UNSUPPORTED', 'Manifests need Node. In a browser, pass their rows to dataset()');
}

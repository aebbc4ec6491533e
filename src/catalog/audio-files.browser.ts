import { AudioError } from '../common/errors.js';

/** There are no folders to list here. */
export function folderPath(): never {
  throw new AudioError('UNSUPPORTED', 'A browser cannot list folders. Pass Files or URLs to dataset()');
}

export { folderPath as listAudioFiles, folderPath as listFolders };

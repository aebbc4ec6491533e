import { openFile } from './file.browser.js';

/** There are no files here, and so no parts of them. */
export function modifiedAt(): undefined {
  return undefined;
}

export { openFile as readFilePart };

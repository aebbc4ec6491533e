// Flat folders of WORD_SPEAKER_TAKE files, as in the Free Spoken Digit Dataset, whose test set is takes 0 to 4.
import { copyFileSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const TAKE_NAME = /^(?<word>[^._][^_]*)_.+_(?<take>\d+)\.\w+$/;
const HELD_OUT_TAKES = 5;

/** @type {(folder: string) => boolean} */
export const holdsTakes = (folder) =>
  existsSync(folder) && statSync(folder).isDirectory() && readdirSync(folder).some((name) => TAKE_NAME.test(name));

/**
 * Copies the takes into two folders, each with one subfolder a word.
 * @param {string} folder
 * @param {string} scratch Where the two folders go.
 * @returns {{ trainingFolder: string, heldOutFolder: string }}
 */
export function arrangeTakes(folder, scratch) {
  const [trainingFolder, heldOutFolder] = [join(scratch, 'training'), join(scratch, 'held-out')];
  for (const name of readdirSync(folder)) {
    const { word, take } = TAKE_NAME.exec(name)?.groups ?? {};
    if (word === undefined) continue;
    for (const side of [trainingFolder, heldOutFolder]) mkdirSync(join(side, word), { recursive: true });
    copyFileSync(join(folder, name), join(Number(take) < HELD_OUT_TAKES ? heldOutFolder : trainingFolder, word, name));
  }
  return { trainingFolder, heldOutFolder };
}

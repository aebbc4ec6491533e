import { folderPath, listAudioFiles, listFolders } from '#platform/catalog/audio-files';
import { invalidArgument } from '../common/arguments.js';
import { AudioError } from '../common/errors.js';
import { checkNames } from './catalog.js';
import type { Entry } from './entry.js';

/** Which files of a folder to use. */
export interface FolderOptions {
  /** The classes to use, in the order of their labels. By default all of them, sorted. */
  classNames?: readonly string[];
  /** The extensions of the files to use. By default those of all common audio formats. */
  extensions?: readonly string[];
}

/** The audio files of a folder that has one subfolder a class. */
export function readClassFolders(
  folder: string | URL,
  options: FolderOptions,
): { entries: Entry[]; classNames: string[] } {
  const root = folderPath(folder);
  checkNames('classNames', options.classNames);
  checkNames('extensions', options.extensions);
  const folders = listFolders(root);
  const classNames = [...(options.classNames ?? folders.map(({ name }) => name))];
  // macOS may store é as e and an accent.
  const byName = new Map(folders.flatMap(({ name, path }) => [[name.normalize(), path] as const]));
  for (const { name, path } of folders) byName.set(name, path);
  const entries = classNames.flatMap((label) => {
    const subfolder = byName.get(label) ?? byName.get(label.normalize());
    if (!subfolder) throw invalidArgument('each of classNames', `a subfolder of ${root}`, label);
    return listAudioFiles(subfolder, options, root).map((source) => ({ source, label }));
  });
  if (entries.length > 0) return { entries, classNames };
  const reason =
    'no subfolder of it holds audio files. Give each class a subfolder, or pass a list of files to dataset()';
  throw new AudioError('INVALID_ARGUMENT', reason, { source: root });
}

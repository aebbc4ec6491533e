import { closeSync, constants, type Dirent, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { invalidArgument } from '../common/arguments.js';
import { AudioError, messageOf } from '../common/errors.js';
import { formats } from '../formats/registry.js';

/** Some of these cannot be decoded. They are listed so that they fail by name, and do not go missing unnoticed. */
const AUDIO_EXTENSIONS =
  'aac ac3 aif aifc aiff amr ape au caf flac m4a m4b mka mp1 mp2 mp3 mp4 oga ogg opus sph w64 wav wave webm wma wv';

/** What else is listed when ffmpeg stands by to decode it. */
const FFMPEG_EXTENSIONS = 'asf avi awb dff dsf dts eac3 ec3 flv gsm mpc mpeg mpg ra rm shn spx tak tta voc wmv';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such folder',
  ENOTDIR: 'it is not a folder',
  EACCES: 'permission to list it was denied',
};

/** Which files to list. */
export interface ListingOptions {
  /** The extensions of the files to use. By default those of all common audio formats. */
  extensions?: readonly string[];
  /** With `'ffmpeg'`, the default extensions include those that only it decodes. */
  fallback?: 'ffmpeg';
}

/** A file or folder. */
export interface FolderItem {
  name: string;
  path: string;
}

/** The path that a folder's path or `file:` URL stands for. */
export function folderPath(folder: string | URL): string {
  if (typeof folder === 'string' && folder !== '' && !folder.startsWith('file:/')) return folder;
  try {
    return fileURLToPath(String(folder));
  } catch {
    throw invalidArgument('the folder', 'a path or a file: URL', folder);
  }
}

function isFolder(entry: Dirent, path: string): boolean {
  if (!entry.isSymbolicLink()) return entry.isDirectory();
  try {
    return statSync(path).isDirectory();
  } catch {
    // A broken link counts as a file, so that one with an audio extension is reported when it is read.
    return false;
  }
}

/** What a folder holds, without hidden entries, sorted by code point as in Python and whatever the locale. */
function entriesOf(folder: string): (FolderItem & { isFolder: boolean })[] {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (cause) {
    const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? `it cannot be listed: ${messageOf(cause)}`;
    throw new AudioError('IO', reason, { source: folder, cause });
  }
  // Not `join`, which would take `link/..` for `.`.
  const prefix = folder.endsWith(sep) ? folder : folder + sep;
  return entries
    .filter(({ name }) => !name.startsWith('.') && name !== '__MACOSX')
    .map((entry) => ({ entry, key: Buffer.from(entry.name) }))
    .sort((a, b) => Buffer.compare(a.key, b.key))
    .map(({ entry }) => ({
      name: entry.name,
      path: prefix + entry.name,
      isFolder: isFolder(entry, prefix + entry.name),
    }));
}

/** Transport streams share two extensions with TypeScript. Their tables and stuffing hold bytes that no text has. */
function isTypeScript(path: string): boolean {
  if (!/\.m?ts$/.test(path)) return false;
  try {
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const head = new Uint8Array(4096);
      return head.subarray(0, readSync(fd, head)).every((byte) => byte > 0 && byte < 0xff);
    } finally {
      closeSync(fd);
    }
  } catch {
    // Reading it will say what is wrong.
    return false;
  }
}

/** The folders in a folder, sorted. Hidden ones are left out. */
export function listFolders(folder: string | URL): FolderItem[] {
  return entriesOf(folderPath(folder)).filter((entry) => entry.isFolder);
}

/**
 * The paths of the audio files in a folder and all folders below it, sorted. Extensions match in any letter case, and
 * hidden files and folders are left out. Links are followed, but not back into `above` or a folder on the way down.
 */
export function listAudioFiles(
  folder: string | URL,
  { extensions, fallback }: ListingOptions = {},
  above?: string | URL,
): string[] {
  const known = extensions ?? [
    ...AUDIO_EXTENSIONS.split(' '),
    ...(fallback ? FFMPEG_EXTENSIONS.split(' ') : []),
    ...formats.flatMap(({ name, aliases }) => [name, ...aliases]),
  ];
  const wanted = new Set(known.map((extension) => extension.replace(/^\./, '').toLowerCase()));
  const files: string[] = [];
  const visit = (path: string, ancestors: string[]): void => {
    const entries = entriesOf(path);
    const real = realpathSync.native(path);
    if (ancestors.includes(real)) return;
    for (const entry of entries) {
      if (entry.isFolder) visit(entry.path, [...ancestors, real]);
      else if (wanted.has(/\.([^.]+)$/.exec(entry.name.toLowerCase())?.[1] ?? '') && !isTypeScript(entry.path))
        files.push(entry.path);
    }
  };
  visit(folderPath(folder), above ? [realpathSync.native(folderPath(above))] : []);
  return files;
}

import { existsSync } from 'node:fs';
import { dirname, isAbsolute, sep } from 'node:path';
import { AudioError } from '../../common/errors.js';
import { isUrlText, parseUrl } from '../../source/url.js';
import { folderPath } from '../audio-files.node.js';

/** Common Voice has the first beside its manifests. ESC-50 has the second beside the folder of its manifest. */
const CLIP_FOLDERS = ['clips', 'audio'];
/** How many paths are tried in each folder. */
const PROBES = 32;

const isWeb = (location: string): boolean => /^\s*https?:/i.test(location);
/** Not `join`, which would take `link/..` for `.`. */
const inside = (folder: string, path: string): string => (folder.endsWith(sep) ? folder : folder + sep) + path;
const isRelative = (path: string): boolean => !isUrlText(path) && !isAbsolute(path) && !/^[a-z]:\//i.test(path);

/** macOS may store é as e and an accent. */
function onDisk(path: string): string {
  if (!/[^\0-\x7f]/.test(path)) return path;
  return [path, path.normalize('NFC'), path.normalize('NFD')].find((each) => existsSync(each)) ?? path;
}

/** The folder that holds the most of some of the paths. `root` wins a draw, and then those inside it. */
function findFolder(root: string, paths: readonly string[], looksAbove: boolean): string {
  const relative = paths.filter(isRelative);
  const step = Math.ceil(relative.length / PROBES);
  const probes = relative.filter((_, i) => i % step === 0);
  const hits = (folder: string): number => probes.filter((path) => existsSync(onDisk(inside(folder, path)))).length;
  let best = { folder: root, count: hits(root) };
  for (const parent of looksAbove ? [root, inside(root, '..')] : [root]) {
    const [first, second] = CLIP_FOLDERS.map((name) => inside(parent, name))
      .map((folder) => ({ folder, count: hits(folder) }))
      .sort((a, b) => b.count - a.count);
    if (first.count <= best.count) continue;
    if (first.count === second.count) {
      const reason = `its files are both in ${first.folder} and in ${second.folder}. Choose one with the root option`;
      throw new AudioError('INVALID_ARGUMENT', reason);
    }
    best = first;
  }
  return best.folder;
}

/** Where the files lie that a manifest names. `manifest` and `root` are each a path or a URL. */
export function locateFiles(paths: readonly string[], manifest: string, root?: string): string[] {
  if (isWeb(root ?? manifest)) {
    const base = parseUrl(root ?? manifest);
    if (root) base.pathname = base.pathname.replace(/\/?$/, '/');
    // A signature in the query of a folder's URL is good for its files too.
    const query = root ? base.search : '';
    // Anything but a web address is a path on the server, so a manifest from there cannot name a file of this machine.
    const escaped = (path: string): string => path.split('/').map(encodeURIComponent).join('/');
    return paths.map((path) => (isWeb(path) ? path : new URL(escaped(path).replace(/^\/+/, '/') + query, base).href));
  }
  const folder = findFolder(root ? folderPath(root) : dirname(folderPath(manifest)), paths, !root);
  return paths.map((path) =>
    isUrlText(path) ? path : onDisk(isRelative(path) ? inside(folder, path.replace(/^(\.\/)+/, '')) : path),
  );
}

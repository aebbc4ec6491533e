// The benchmark's files. Those that the user does not give are made once with ffmpeg and kept in .cache/bench/.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { ROOT, runToEnd } from '../../scripts/venv.js';
import { recording } from '../lazy/inputs.js';

const CACHE = join(ROOT, '.cache', 'bench');

/** By file ending: the format's name, and ffmpeg's options for music and, where they differ, for a mono clip. */
export const FORMATS = {
  wav: { name: 'WAV', music: '-c:a pcm_s16le' },
  flac: { name: 'FLAC', music: '-c:a flac' },
  mp3: { name: 'MP3', music: '-c:a libmp3lame -b:a 128k', clip: '-b:a 48k' },
  ogg: { name: 'Vorbis', music: '-c:a libvorbis -q:a 4' },
  opus: { name: 'Opus', music: '-c:a libopus -b:a 96k', clip: '-b:a 40k' },
  m4a: { name: 'AAC', music: '-c:a aac -aac_coder fast -aac_pns 0 -b:a 128k', clip: '-b:a 48k' },
};

/** @type {(kind: 'clip' | 'music') => string[]} */
export const filesOf = (kind) => Object.keys(FORMATS).map((ending) => `${kind}.${ending}`);

export const FILES = [...filesOf('clip'), ...filesOf('music')];

/** @type {(path: string) => string} */
export const endingOf = (path) => extname(path).slice(1);

/**
 * @param {string} source It is looped if it is too short.
 * @param {string} path
 * @param {string} options For ffmpeg. They must include a length.
 * @returns {string} `path`, which is encoded unless it exists.
 */
function encoded(source, path, options) {
  if (existsSync(path)) return path;
  if (spawnSync('ffmpeg', ['-version']).error) throw new Error(`Install ffmpeg, which is needed to generate ${path}`);
  console.error(`Generating ${path}`);
  mkdirSync(dirname(path), { recursive: true });
  const partial = join(dirname(path), `partial-${basename(path)}`);
  const output = `${FORMATS[endingOf(path)].music} ${options}`.trim().split(' ');
  runToEnd('ffmpeg', ['-v', 'error', '-y', '-stream_loop', '-1', '-i', source, ...output, partial]);
  renameSync(partial, path);
  return path;
}

/** @returns {string} A folder of tones under noise: 4 s at 16 kHz in mono, and 60 s at 44.1 kHz in stereo. */
function generatedFolder() {
  const source = recording('WAV', 60);
  for (const [ending, { clip = '' }] of Object.entries(FORMATS)) {
    encoded(source, join(CACHE, `clip.${ending}`), `-t 4 -ar 16000 -ac 1 ${clip}`);
    encoded(source, join(CACHE, `music.${ending}`), '-t 60');
  }
  return CACHE;
}

/**
 * @param {string} [given] Relative to where `npm run` was typed.
 * @returns {string} A folder that has all of FILES.
 */
export function inputFolder(given) {
  if (given === undefined) return generatedFolder();
  const folder = resolve(process.env.INIT_CWD ?? '.', given);
  const missing = FILES.filter((file) => !existsSync(join(folder, file)));
  if (missing.length > 0) throw new Error(`${folder} lacks ${missing.join(', ')}`);
  return folder;
}

/** @type {(folder: string, name: string) => [source: string, path: string]} The folder's music.wav, and where to keep what is made of it. */
function derived(folder, name) {
  const source = join(folder, 'music.wav');
  return [source, join(CACHE, createHash('sha256').update(readFileSync(source)).digest('hex').slice(0, 12), name)];
}

/** @type {(folder: string, ending: string, seconds: number) => string} The music, cut or looped to a length, in a format. */
export const musicOfLength = (folder, ending, seconds) =>
  encoded(...derived(folder, `${seconds}s.${ending}`), `-t ${seconds}`);

/** @type {(folder: string) => string} The music in the shape of a Common Voice clip. */
export const commonVoiceClip = (folder) => encoded(...derived(folder, 'voice.mp3'), '-t 5 -ar 48000 -ac 1 -b:a 64k');

/** @type {(folder: string) => string} The music as `lame -V2` writes it. */
export function variableBitrateMp3(folder) {
  const [source, path] = derived(folder, 'v2.mp3');
  if (existsSync(path)) return path;
  mkdirSync(dirname(path), { recursive: true });
  runToEnd('lame', ['--quiet', '-V2', source, `${path}.partial`]);
  renameSync(`${path}.partial`, path);
  return path;
}

// One-minute and one-hour recordings, 44.1 kHz stereo, generated once with ffmpeg. They take 1.1 GB in .cache/.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runToEnd } from '../../scripts/venv.js';

export const RATE = 44100;

/** The file name's ending and ffmpeg's options for each format. ffmpeg writes no FLAC seek table. */
export const FORMATS = {
  WAV: ['wav', '-c:a pcm_s16le'],
  FLAC: ['flac', '-c:a flac'],
  'MP3 CBR': ['cbr.mp3', '-c:a libmp3lame -b:a 128k -compression_level 7'],
  'MP3 VBR': ['vbr.mp3', '-c:a libmp3lame -q:a 4 -compression_level 7'],
  'Ogg Vorbis': ['ogg', '-c:a libvorbis -q:a 4'],
};

/** Two tones under noise that swells and fades, so that the bitrate varies and no two seconds are alike. */
const SIGNAL = [
  ...[1, 2].map((seed) => `anoisesrc=c=pink:r=${RATE}:a=0.3:seed=${seed}[noise${seed}]`),
  ...[220, 331].map((hertz) => `sine=f=${hertz}:r=${RATE}[tone${hertz}]`),
  "[noise1][noise2]amerge,volume='pow(10,sin(t/3)+sin(t/170)/2-1.5)':eval=frame[noise]",
  '[tone220][tone331]amerge[tones]',
  '[noise][tones]amix=normalize=0',
].join(';');

/**
 * @param {keyof typeof FORMATS} format
 * @param {number} seconds
 * @returns {string} The path of the recording, which is generated if it is missing.
 */
export function recording(format, seconds) {
  const [ending, options] = FORMATS[format];
  const folder = join(ROOT, '.cache', 'lazy');
  const path = join(folder, `${seconds}s.${ending}`);
  if (existsSync(path)) return path;
  const input = format === 'WAV' ? ['-filter_complex', SIGNAL, '-t', `${seconds}`] : ['-i', recording('WAV', seconds)];
  const partial = join(folder, `partial.${ending}`);
  console.error(`Generating ${path}`);
  mkdirSync(folder, { recursive: true });
  runToEnd('nice', ['ffmpeg', '-v', 'error', '-y', ...input, ...options.split(' '), partial]);
  renameSync(partial, path);
  return path;
}

import { type Advice, AudioError, detailsOf } from '../common/errors.js';

/** Each remedy in the command line's terms. Those that no flag offers are left out. */
const ADVICE: Record<Advice['remedy'], string | undefined> = {
  'any-format': undefined,
  fallback: 'Add --ffmpeg to have ffmpeg decode it',
  limits: undefined,
  mono: 'Add --mono, or write WAV',
  'no-workers': 'Try it with --workers 0',
  pieces: 'Take a part with --start and --stop, or write WAV or .npy',
  rate: 'Change it with --rate',
  'raw-format':
    'If it is headerless PCM, describe it with --raw ENCODING,RATE,CHANNELS. If it is a rare format, try --ffmpeg',
  track: 'Choose one of its tracks with --track; tfio info lists them. Or join them with --rate and --mono',
};

const ARGUMENTS: Record<string, string | undefined> = {
  bitDepth: '--bit-depth',
  bitrate: '--bitrate',
  compressionLevel: '--compression-level',
  quality: '--quality',
  wave: 'The audio',
  workers: '--workers',
};

/** An error of the library's, naming flags in place of functions and options. */
export function inFlags(error: AudioError): AudioError {
  const { code, problem, advice, argument = '' } = error;
  const text = advice && ADVICE[advice.remedy];
  return new AudioError(code, (ARGUMENTS[argument] ?? argument) + problem.slice(argument.length), {
    ...detailsOf(error),
    advice: text ? { ...advice, text } : undefined,
    argument: undefined,
  });
}

import { AudioError, withSource } from '../../common/errors.js';
import type { OpenSource } from '../../source/byte-source.js';
import { driveSync } from '../../source/drive.js';
import { openSourceSync } from '../../source/open.js';
import { resolveSourceOptions } from '../../source/options.js';
import { damagePolicy } from '../damage.js';
import type { LoadOptions, RangeOptions } from '../options.js';
import { ReadableResource } from '../resource.js';

/** What ffmpeg made of a source. It can be read synchronously, and is the caller's to close. */
export interface StandIn {
  source: OpenSource;
  /** The caller's, without those that chose among the original's formats and tracks. */
  options: LoadOptions;
  resource: ReadableResource;
}

/** What we know and lack, and a format that we do not know at all. Never what is no audio, or PCM with a false header. */
function isForFfmpeg(error: unknown): error is AudioError {
  if (!(error instanceof AudioError)) return false;
  return error.code === (error.advice?.remedy === 'raw-format' ? 'UNKNOWN_FORMAT' : 'UNSUPPORTED');
}

/** Nothing after the range is needed. The range itself is cut afterwards, as ffmpeg's seeking is not exact. */
function selectionOf(
  { track }: LoadOptions,
  { stop = Infinity, offset = 0, duration = Infinity }: RangeOptions,
): string[] {
  return [
    ...(typeof track === 'number' ? ['-map', `0:a:${track}`] : []),
    ...(stop < 2 ** 31 ? ['-af', `atrim=end_sample=${stop + 1}`] : []),
    ...(offset + duration < 2 ** 31 ? ['-af', `asetpts=N/SR/TB,atrim=end=${Math.ceil(offset + duration) + 1}`] : []),
  ];
}

/**
 * Call it with what opening `original` threw. It throws that again unless the `fallback` option covers it. `needed` is
 * for a caller that will never read past that range.
 */
export async function fallBack(
  refusal: unknown,
  original: OpenSource,
  given: LoadOptions,
  needed: RangeOptions = {},
): Promise<StandIn> {
  if (given.fallback !== 'ffmpeg' || !isForFfmpeg(refusal)) throw refusal;
  const { code, problem } = refusal;
  const { name } = original;
  const failure = (how: string, as = code): AudioError =>
    new AudioError(as, `${problem}. ${how}`, { source: name, cause: refusal });

  const { transcode } = await import('#platform/resource/fallback/ffmpeg');
  const { wav, log } = await transcode(original, selectionOf(given, needed), resolveSourceOptions(given)).catch(
    (error: unknown) => {
      if (!(error instanceof AudioError) || ['IO', 'LIMIT'].includes(error.code)) throw withSource(error, name);
      throw failure(error.reason, error.code === 'UNSUPPORTED' ? code : error.code);
    },
  );

  const transcodedFrom = { container: log.container?.split(',')[0] ?? 'unknown', codec: log.codec ?? 'unknown' };
  const source = Object.assign(
    openSourceSync({ name, size: wav.size, read: wav.read.bind(wav), close: wav.close?.bind(wav) }),
    { transcodedFrom },
  );
  try {
    if (log.isGuess && code === 'UNKNOWN_FORMAT') throw failure('ffmpeg only guesses at its format');
    if (given.track === 'all' && log.tracks > 1)
      throw failure(`Through ffmpeg, choose one of its ${log.tracks} tracks`);
    const options = { ...given, format: undefined, track: undefined };
    const resource = driveSync(source, ReadableResource.open(source, options));
    const { damage } = log;
    if (damage) damagePolicy(given, name)(`ffmpeg met damage, so later samples may be early (${damage})`);
    return { source, options, resource };
  } catch (error) {
    source.close();
    throw error;
  }
}

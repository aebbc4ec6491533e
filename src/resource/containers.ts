import type { Codec } from '../codecs/codec.js';
import { codecs, findCodec } from '../codecs/registry.js';
import { AudioError, corrupt, unsupported } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { detect, detectAfterJunk, detectAt, type Detection, formatOfHead } from '../formats/detect.js';
import { type Container, HEAD_BYTES, type Track } from '../formats/format.js';
import { rawFormatOfMimeType } from '../formats/pcm/mime-types.js';
import { openRaw } from '../formats/pcm/raw.js';
import { formatsNamed } from '../formats/registry.js';
import type { Input, Parser } from '../source/input.js';
import type { ReportDamage } from './damage.js';
import { unlessLeftOut } from './include.js';
import type { OpenOptions } from './options.js';

/** What a decode op for one format insists on. */
export interface Expectation {
  label: string;
  accepts(container: string, codec: string): boolean;
}

/** MIME types that say nothing of the format. */
const UNSPECIFIC_TYPE = /^(application|binary)\/octet-stream/;

export function formatMismatch(expected: string, found: string): AudioError {
  return new AudioError('FORMAT_MISMATCH', `Expected ${expected}, but found ${found}`, {
    advice: { remedy: 'any-format', text: 'decode() takes any format' },
  });
}

/** Opens the container at the start of the input. */
export function* openFirstContainer(input: Input, { format }: OpenOptions, expected?: Expectation): Parser<Container> {
  const raw = typeof format === 'string' ? rawFormatOfMimeType(format) : format;
  // Services give a type of bare samples to files with a header too, which must not be decoded as audio.
  if (raw && (raw === format || !formatOfHead(yield* input.read(0, HEAD_BYTES)))) return openRaw(input, raw);
  const hint = typeof format === 'string' && !raw && !UNSPECIFIC_TYPE.test(format) ? format : undefined;
  const allowed = hint === undefined ? undefined : formatsNamed(hint);

  let detection: Detection;
  try {
    detection = yield* detect(input);
  } catch (error) {
    if (error instanceof AudioError && error.code === 'UNKNOWN_FORMAT') throw unlessLeftOut(error);
    const label = expected?.label ?? hint;
    if (!label || !(error instanceof AudioError) || error.code !== 'UNSUPPORTED') throw error;
    throw formatMismatch(label, `another format: ${error.problem}`);
  }
  if (hint && !allowed?.includes(detection.format)) throw formatMismatch(hint, detection.format.name);
  return yield* openContainer(input, detection, !hint && !expected);
}

/** Opens the container that is chained or joined on at `offset`, if there is one. */
export function* openNextContainer(input: Input, offset: number, report: ReportDamage): Parser<Container | undefined> {
  if (yield* input.endsAt(offset)) return undefined;
  const next = yield* detectAt(input, offset);
  const { format, start } = next.format ? next : ((yield* detectAfterJunk(input, next.start)) ?? next);
  if (!format) return undefined;
  if (start > next.start) report(`${start - next.start} bytes between two streams cannot be read`, next.start);
  try {
    return yield* openContainer(input, { format, start, tags: next.tags }, false);
  } catch (error) {
    if (!(error instanceof AudioError) || !['CORRUPT', 'UNSUPPORTED'].includes(error.code)) throw error;
    report(`A further stream in the file is left out. ${error.problem}`, start);
    return undefined;
  }
}

function* openContainer(input: Input, { format, start, tags }: Detection, isGuess: boolean): Parser<Container> {
  const container = yield* format.open({
    input,
    start,
    tags,
    isGuess,
    startsContainer: (head) => formatOfHead(head) !== undefined,
    inspect: (config, packet) => findCodec(config.name)?.inspect?.(config, packet) ?? config,
    measure: (config, bytes) =>
      codecs.find(({ names, measure }) => measure && names.includes(config.name))?.measure?.(config, bytes),
  });
  if (container.tracks.length === 0)
    throw new AudioError('UNSUPPORTED', `The ${container.name} file has no audio track`);
  return { ...container, tags: { ...tags, ...container.tags } };
}

/** The track to play when the caller names none. */
export function mainTrack({ tracks }: Container): Track {
  const decodable = tracks.filter((track) => findCodec(track.codec.name));
  return decodable.find((track) => track.isDefault) ?? decodable[0] ?? tracks[0];
}

/** The codec for a track, once the track's header has passed the limits. */
export function codecFor(
  { codec: config }: Pick<Track, 'codec'>,
  input: Pick<Input, 'limits'>,
  engine?: OpenOptions['engine'],
): Codec {
  const { name, rate, channels } = config;
  const codec = findCodec(name);
  if (!codec) throw unlessLeftOut(unsupported(`The codec ${name}`));
  if (!Number.isInteger(rate) || rate < 1) throw corrupt(`The header gives a sample rate of ${rate}`);
  if (!Number.isInteger(channels) || channels < 1) throw corrupt(`The header gives ${channels} channels`);
  checkLimit(input.limits, 'rate', rate, 'The sample rate');
  checkLimit(input.limits, 'channels', channels, 'The number of channels');
  return (engine === 'reference' && codec.reference) || codec;
}

/** The error for a `track` option that is too high. */
export function noSuchTrack(track: number, count: number): AudioError {
  return new AudioError('INVALID_ARGUMENT', `track is ${track}, but the file has only tracks 0 to ${count - 1}`);
}

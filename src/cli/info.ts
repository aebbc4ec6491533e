import { printable } from '../common/errors.js';
import { nameOf } from '../pool/sources.js';
import { ReadableResource } from '../resource/resource.js';
import type { AudioInfo, TrackInfo } from '../resource/spec.js';
import { inFlags } from './advice.js';
import { parse, sourceOf, withOpened } from './input.js';
import { optionsOf, type SelectionFlags } from './selection.js';
import { EXIT, failureOf, printError, printJson, printLines, Warnings } from './terminal.js';
import { clock, counted, formatSummary, table } from './wording.js';

/** Lyrics and embedded pictures would fill the screen. The JSON has them whole. */
const MAX_TAG_LENGTH = 200;
const MAX_TAG_NAME_LENGTH = 40;

function shortened(text: string, most: number): string {
  return printable(text.length > most ? `${text.slice(0, most)}…` : text);
}

function trackRow(track: TrackInfo): string[] {
  const length = track.samples === undefined ? 'not supported' : clock(track.samples / track.rate);
  return [`track ${track.index}`, [formatSummary(track), length, track.language].filter(Boolean).join(', ')];
}

function describe(facts: AudioInfo): string[] {
  const { container, codec, bitDepth, rate, channels, duration, samples, tracks, loops, tags, formatChange } = facts;
  const tagRows = Object.entries(tags).map(([name, text]) => [
    `  ${shortened(name, MAX_TAG_NAME_LENGTH)}`,
    shortened(text, MAX_TAG_LENGTH),
  ]);
  return [
    ...table([
      ['format', `${codec} in ${container}${bitDepth ? `, ${bitDepth} bits` : ''}`],
      ['rate', `${rate} Hz`],
      ['channels', `${channels}${facts.channelLayout ? ` (${facts.channelLayout.join(' ')})` : ''}`],
      ['duration', `${clock(duration)} (${counted(samples, 'sample')})`],
      ...(tracks.length > 1 || tracks[0].language ? tracks.map(trackRow) : []),
      ...loops.map(({ start, stop }) => ['loop', `samples ${start} to ${stop}`]),
      ...(formatChange ? [['note', formatChange]] : []),
    ]),
    ...(tagRows.length > 0 ? ['  tags', ...table(tagRows)] : []),
  ];
}

async function factsOf(argument: string, flags: SelectionFlags, warnings: Warnings): Promise<AudioInfo> {
  const given = { ...optionsOf(flags), track: flags.track, onWarning: warnings.onWarning };
  return withOpened(await sourceOf(argument), false, given, async (source, options) => {
    const resource = await parse(source, ReadableResource.openFirstFormat(source, options));
    const { formatChange } = resource;
    return {
      ...(await parse(source, resource.info())),
      ...(formatChange && { formatChange: inFlags(formatChange).reason }),
    };
  });
}

/** `tfio info`. */
export async function info(files: string[], flags: SelectionFlags): Promise<void> {
  const entries: object[] = [];
  let gap: string[] = [];
  for (const argument of files) {
    const file = nameOf(argument) ?? 'an invalid URL';
    const warnings = new Warnings();
    try {
      const facts = await factsOf(argument, flags, warnings);
      if (flags.json) entries.push({ file, ...facts, warnings: warnings.messages });
      else printLines([...gap, file, ...describe(facts)]);
      gap = [''];
    } catch (cause) {
      process.exitCode = EXIT.failed;
      const error = failureOf(cause);
      printError(error.message);
      entries.push({ file, error });
    }
  }
  if (flags.json) printJson(entries);
}

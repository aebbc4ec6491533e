import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { printable } from '../common/errors.js';
import { parseBitrate, parseInteger, parseNumber, parseRawFormat, parseTime, parseTrack } from './values.js';

const INPUT = 'a path, a URL, or - for standard input';
const FORMAT = '-f, --format <name>';
const TIME_HELP = '\nA time is in seconds (90.5), on a clock (1:30.5) or in samples (16000samples).';

function exitHelp(failed: string, usage = 'the command line is wrong'): string {
  return `\nExit codes:\n  0  success\n  1  ${failed}\n  2  ${usage}`;
}

/** A command with the options that all have. */
function addCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .option('--json', 'print the result as JSON')
    .option('--raw <encoding,rate,channels>', 'read headerless PCM, such as s16le,16000,1', parseRawFormat)
    .addOption(new Option('--input-format <name>', 'insist on a format instead of detecting it').conflicts('raw'))
    .option('--ffmpeg', 'have the ffmpeg on the PATH decode what is not supported')
    .addOption(
      new Option('--engine <name>', '"reference" decodes all MPEG audio with mpg123').choices(['fast', 'reference']),
    );
}

function withTrack(command: Command): Command {
  return command.option('--track <number>', 'a track that info lists, or "all" for one after another', parseTrack);
}

function withSelection(command: Command): Command {
  return withTrack(command)
    .option('--start <time>', 'where to start', parseTime)
    .option('--stop <time>', 'where to stop', parseTime)
    .addOption(new Option('--duration <time>', 'how much to take').argParser(parseTime).conflicts('stop'))
    .option('--mono', 'average the channels')
    .option('--rate <hz>', 'resample', parseInteger(1))
    .option('--strict', 'fail on lost audio instead of warning')
    .addHelpText('after', TIME_HELP);
}

function withEncoding(command: Command, format: Option): Command {
  return command
    .addOption(format)
    .option('--bit-depth <bits>', "WAV, FLAC: bits a sample (default: the input's, or 16)", parseInteger(1))
    .option('--float', 'WAV: store floating-point samples')
    .option('--compression-level <level>', 'FLAC: 0 (fastest) to 8 (smallest)', parseInteger(0))
    .option('--bitrate <bits>', 'MP3, Vorbis, AAC: bits a second, such as 128k', parseBitrate)
    .option('--quality <number>', 'MP3: 0 (best) to 9; Vorbis: -1 to 10 (best)', parseNumber);
}

/** Commander's complaint, which quotes the command line, on one line that is safe to print. */
function usageMessage(text: string): string {
  const message = printable(text.replace(/^error: |\n$/g, '').replace('\n(Did you mean', ' (Did you mean'));
  const hint = /^unknown option '[^=]*\./.test(message) ? '. Put -- before a file name that starts with a dash' : '';
  return `tfio: ${message}${hint}\n`;
}

/** The command line's grammar. Each command's code is loaded only when it runs. */
export function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('tfjs-audio-io/package.json') as { version: string };
  const program = new Command('tfio')
    .description('Inspect, convert, plot, check and pack audio files.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(usageMessage(text)) })
    .showHelpAfterError('Add --help for usage.')
    .addHelpText('after', exitHelp('a file could not be read or written, or check found a problem'));

  withTrack(addCommand(program, 'info', 'show the facts, tracks and tags of files'))
    .argument('<file...>', INPUT)
    .addHelpText('after', exitHelp('a file could not be read; the others are still shown'))
    .action(async (files, flags) => (await import('./info.js')).info(files, flags));

  withEncoding(
    withSelection(addCommand(program, 'convert', 'write a file as WAV, FLAC, MP3, Vorbis, AAC or a NumPy array')),
    new Option(FORMAT, 'wav, flac, mp3, ogg, m4a or npy (default: the extension of <out>)'),
  )
    .argument('<in>', INPUT)
    .argument('<out>', 'a path, or - for standard output; replaced only once the new file is complete')
    .addHelpText('after', '\nExample:\n  tfio convert talk.mp3 talk.npy --rate 16000 --mono --start 1:30 --duration 10')
    .addHelpText('after', exitHelp('the input could not be read, or the output could not be written'))
    .action(async (input, output, flags) => (await import('./convert/convert.js')).convert(input, output, flags));

  withSelection(addCommand(program, 'plot', 'draw the waveform and mel spectrogram as a PNG'))
    .argument('<file>', INPUT)
    .option('-o, --output <png>', 'a path, or - for standard output (default: NAME.png in the current folder)')
    .addHelpText('after', exitHelp('the input could not be read, or the picture could not be written'))
    .action(async (file, flags) => (await import('./plot/plot.js')).plot(file, flags));

  addCommand(program, 'check', 'decode a whole dataset, and report its totals and every bad file')
    .argument('<dir...>', 'a folder to search for audio files, one file, or - for standard input')
    .option('--workers <count>', 'threads that decode (default: one a core)', parseInteger(0))
    .addHelpText(
      'after',
      exitHelp('a file has a problem', 'the command line is wrong, or a folder is missing or empty'),
    )
    .action(async (paths, flags) => (await import('./check/check.js')).check(paths, flags));

  const format = new Option(FORMAT, 'without it, files go in as they are, or as flac if their samples change');
  withEncoding(
    addCommand(program, 'pack', 'turn a folder or a manifest into WebDataset shards'),
    format.choices(['wav', 'flac', 'mp3', 'ogg', 'm4a']),
  )
    .argument('<in>', 'a folder, perhaps with one subfolder a class, or a CSV, TSV or JSON Lines manifest')
    .argument('<out>', 'the folder for the shards; those that an earlier run finished are kept')
    .option('--rate <hz>', 'resample', parseInteger(1))
    .option('--mono', 'average the channels')
    .option('--clips <count>', 'the most clips in a shard', parseInteger(1), 1000)
    .option('--label <column>', "the manifest's column of labels")
    .option('--audio <column>', "the manifest's column of paths (default: found by its name)")
    .option('--root <dir>', "what the manifest's paths are relative to (default: its folder)")
    .addOption(
      new Option('--segments <unit>', "the unit of the manifest's segments").choices(['seconds', 'samples', 'none']),
    )
    .option('--encoding <name>', "the manifest's encoding, such as windows-1251")
    .option('--keep-order', 'do not mix the clips')
    .option('--skip-bad', 'leave out files that cannot be read, instead of their whole shard')
    .option('--strict', 'count a file with lost audio as bad')
    .option('--workers <count>', 'threads that decode (default: one a core)', parseInteger(0))
    .addHelpText('after', '\nUnder srun, mpirun or torchrun, each rank writes its share of the shards.')
    .addHelpText(
      'after',
      exitHelp('a shard could not be written', 'the command line is wrong, or <out> holds other shards'),
    )
    .action(async (input, output, flags) => (await import('./pack/pack.js')).pack(input, output, flags));

  return program;
}

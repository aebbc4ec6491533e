#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { CommanderError } from 'commander';
import '../resource/built-in.js';
import { createProgram } from './program.js';
import { EXIT, exitCodeOf, failureOf, printError, printJson } from './terminal.js';

/** `tfio info *` must work in a folder that holds `-1.wav`, so an existing file with an extension is no option. */
function protectFileNames(args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.map((arg, i) => (i < end && /^-.*\./s.test(arg) && existsSync(arg) ? `./${arg}` : arg));
}

async function main(): Promise<void> {
  const program = createProgram();
  try {
    await program.parseAsync(protectFileNames(process.argv.slice(2)), { from: 'user' });
  } catch (error) {
    // Commander has said what it has to say.
    if (error instanceof CommanderError) return void (process.exitCode = error.exitCode && EXIT.usage);
    process.exitCode = exitCodeOf(error);
    const failure = failureOf(error);
    printError(failure.message);
    const [options] = program.commands.map((command) => command.opts()).filter(({ json }) => json);
    if (options) printJson({ error: failure });
  }
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is no failure.
  if (error.code === 'EPIPE') process.exit();
  printError(`standard output cannot be written: ${error.message}`);
  process.exit(EXIT.failed);
});
// With nowhere to send warnings, the work is still worth finishing.
process.stderr.on('error', () => {});

void main();

// All text leaves through this file, which escapes the control characters in it.
import { AudioError, type AudioErrorCode, messageOf, printable } from '../common/errors.js';
import { inFlags } from './advice.js';

/** The exit codes besides 0. */
export const EXIT = { failed: 1, usage: 2 } as const;

/** An error as the JSON output has it. */
export interface Failure {
  code: AudioErrorCode;
  message: string;
}

/** The error for a command line that cannot be carried out. */
export function usageError(reason: string, source?: string): AudioError {
  return new AudioError('INVALID_ARGUMENT', reason, { source });
}

/** What to tell the user of anything that was thrown. */
export function failureOf(error: unknown): Failure {
  if (!(error instanceof AudioError)) return { code: 'IO', message: messageOf(error) };
  return { code: error.code, message: inFlags(error).message };
}

/** The exit code for anything that was thrown. */
export function exitCodeOf(error: unknown): number {
  return failureOf(error).code === 'INVALID_ARGUMENT' ? EXIT.usage : EXIT.failed;
}

/** Writes lines to standard output. */
export function printLines(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

/** Writes JSON to standard output. What `printable` adds are JSON's own escapes, so parsing restores the text. */
export function printJson(value: unknown): void {
  printLines(JSON.stringify(value, undefined, 2).split('\n'));
}

/** Writes one line to standard error. */
export function printError(message: string): void {
  process.stderr.write(`tfio: ${printable(message)}\n`);
}

/** Shows a line on the terminal in place of the last one, cut off at the edge. An empty one clears it. */
export function printStatus(line: string): void {
  const [wrapOff, wrapOn, clearRest] = ['\x1b[?7l', '\x1b[?7h', '\x1b[K'];
  process.stderr.write(`\r${clearRest}${wrapOff}${printable(line)}${wrapOn}`);
}

const MAX_WARNINGS = 20;

/** Prints a command's warnings as they come, and keeps them for its JSON. */
export class Warnings {
  readonly messages: string[] = [];
  /** For the library's option of that name. */
  readonly onWarning = (warning: AudioError): void => this.add(inFlags(warning).message);

  add(message: string): void {
    if (this.messages.length > MAX_WARNINGS || this.messages.includes(message)) return;
    const shown = this.messages.length < MAX_WARNINGS ? message : 'further warnings are left out';
    this.messages.push(shown);
    printError(`warning: ${shown}`);
  }
}

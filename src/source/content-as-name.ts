import { AudioError } from '../common/errors.js';

const BASE64 = /^[\w+/\s-]{256,}=*\s*$/;

/** Whether a string that should be a path or relative URL looks like a file's bytes, as base64 or read as text. */
export function isFileContent(text: string): boolean {
  // Unlike a long path, base64 of audio has every kind of character, or else long runs of silence.
  const isBase64 = BASE64.test(text) && (text.length > 4096 || /\+.*[A-Z]|[^/]{256}/.test(text));
  return isBase64 || (text.length > 255 && text.includes('\0'));
}

/** The error for such a string, which quotes only its start. */
export function contentAsName(text: string): AudioError {
  const reason =
    `A string is taken for a path or URL, but these ${text.length} characters look like the content of a file. ` +
    "Pass bytes, such as Buffer.from(text, 'base64'), or put 'data:;base64,' in front of base64";
  return new AudioError('IO', reason, { source: `${text.slice(0, 20)}…` });
}

import { invalidArgument } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { badLine } from './table.js';

/** The longest string that V8 can hold. */
const MAX_CHARACTERS = 2 ** 29 - 24;
const FIX = "Save it as UTF-8, or name its encoding with the encoding option, such as 'windows-1251' or 'shift_jis'";

/**
 * What Western text does not have, but another code page read as Windows-1252 does: a byte with no meaning, four
 * non-ASCII characters in a row that are not punctuation, an accented capital in a small word, or a symbol in a word.
 */
const NOT_WESTERN = /[\x80-\x9f]|[^\0-\x7f\xa0«»“”„‘’…–—]{4}|[a-z][À-ÞŠŒŽŸ]|[a-z][‚ƒ„†‡ˆ‰˜¡-¬¯-³µ¶¸-º¼-¿]+[a-z]|[a-z]‚/;
/** What a character of UTF-8 looks like when it is read as Windows-1252. */
const LEFTOVER_UTF8 = /[ÂÃ][\xa1-\xbf]|â€/;

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

/** UTF-16 without a byte-order mark shows by the zero in each ASCII character. */
function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return first === 0xef && second === 0xbb && third === 0xbf ? 'utf-8' : undefined;
}

function decoderFor(encoding: string, fatal: boolean): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal });
  } catch {
    throw invalidArgument('encoding', "the name of one that TextDecoder knows, such as 'windows-1251'", encoding);
  }
}

function decodeAs(bytes: Uint8Array, encoding: string, fatal = false): string {
  const decoder = decoderFor(encoding, fatal);
  // Unless it is streaming, some versions of Node take Windows-1252 for Latin-1.
  const text =
    encoding === 'utf-8' ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
  // Files that were joined have a mark each.
  return text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
}

function decodeBytes(bytes: Uint8Array, known: string | undefined): string {
  try {
    return decodeAs(bytes, known ?? 'utf-8', true);
  } catch (error) {
    if (error instanceof AudioError) throw error;
  }
  const text = decodeAs(bytes, known ?? 'windows-1252');
  if (text.includes('\0')) return text;
  if (known) throw badLine(lineAt(text, text.indexOf('\ufffd')), `the text is not valid ${known}. ${FIX}`);
  if (LEFTOVER_UTF8.test(text)) return decodeBytes(bytes, 'utf-8');
  const odd = text.search(NOT_WESTERN);
  if (odd < 0) return text;
  throw badLine(lineAt(text, odd), `the text is not UTF-8, and does not look like Windows-1252. ${FIX}`);
}

/** The text of a manifest, with `\n` between its lines. A byte-order mark overrules `encoding`. */
export function decodeText(bytes: Uint8Array, encoding?: string): string {
  if (bytes.length > MAX_CHARACTERS) {
    throw new AudioError('LIMIT', 'it is over 512 MiB. Split it, or pass its rows to dataset() from a generator');
  }
  // DOS ends a file with Ctrl-Z.
  const text = decodeBytes(bytes, markedEncoding(bytes) ?? encoding);
  if (!text.includes('\0')) return text.endsWith('\x1a') ? text.slice(0, -1) : text;
  throw new AudioError(
    'INVALID_ARGUMENT',
    'it is not text in UTF-8, UTF-16 or a code page. Unpack it, or save it as CSV, TSV or JSON Lines',
  );
}

import { ascii } from '../common/bytes.js';
import { AudioError, unsupported } from '../common/errors.js';

/** How many bytes {@link foreignAudio} and {@link notAudio} look at. */
export const FOREIGN_HEAD_BYTES = 600;

/* eslint-disable no-control-regex -- magic numbers are binary */

/** Several of these hold MP3 or AAC frames, which a search for sync words would misread. */
const FOREIGN_AUDIO: [RegExp, string][] = [
  [/^\x30\x26\xb2\x75\x8e\x66\xcf\x11/, 'WMA (Windows Media, ASF)'],
  [/^#!AMR-WB/, 'AMR-WB'],
  [/^#!AMR/, 'AMR'],
  [/^\x02?#!SILK/, 'SILK'],
  [/^RIFF....AVI /s, 'AVI'],
  [/^RIFF....QLCM/s, 'QCELP'],
  [/^RIFF....RMID|^MThd/s, 'MIDI'],
  [/^FLV\x01/, 'FLV'],
  [/^\x00\x00\x01\xba/, 'An MPEG program stream'],
  [/^\.RMF|^\.ra\xfd/, 'RealAudio'],
  [/^MAC /, "Monkey's Audio"],
  [/^wvpk/, 'WavPack'],
  [/^TTA1/, 'True Audio'],
  [/^MPCK|^MP\+/, 'Musepack'],
  [/^ajkg/, 'Shorten'],
  [/^DSD |^FRM8/, 'DSD'],
  [/^\x0b\x77/, 'AC-3'],
  [/^\x7f\xfe\x80\x01/, 'DTS'],
  [/^ADIF/, 'AAC in ADIF'],
  [/^Creative Voice File/, 'Creative VOC'],
  [/^FORM....(8SVX|16SV)/s, 'Amiga IFF audio'],
  [/^....\x57\x90\x75\x36/s, 'Audible AA (DRM)'],
  [/^ea3\x03|^EA3/, 'Sony OMA (ATRAC, often with DRM)'],
];

const NOT_AUDIO: [RegExp, string][] = [
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer. Fetch the real file with: git lfs pull'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body)/i, 'an HTML page, probably an error page from a download'],
  [/^(\xef\xbb\xbf)?\s*<[?a-z!][\t\n\r\x20-\x7e]{8}/i, 'XML or HTML, probably an error response from a download'],
  [/^(\xef\xbb\xbf)?\s*(\{\s*["}]|\[\s*[{"])/, 'JSON, probably an error response from a download'],
  [/^(\xef\xbb\xbf)?(#EXTM3U|\[playlist\])/, 'a playlist. Decode the files or streams that it lists'],
  [/^\x89PNG/, 'a PNG image'],
  [/^\xff\xd8\xff/, 'a JPEG image'],
  [/^GIF8[79]a/, 'a GIF image'],
  [/^RIFF....WEBP/s, 'a WebP image'],
  [/^%PDF-/, 'a PDF document'],
  [/^PK\x03\x04|^\x1f\x8b\x08|^7z\xbc\xaf|^Rar!|^.{257}ustar/s, 'an archive. Unpack it first'],
  [/^\x93NUMPY/, 'a NumPy array'],
  [/^\x00\x05\x16\x07|^\x00\x00\x00\x01Bud1/, 'a macOS metadata file'],
  [/^[\t\n\r\x20-\x7e]+$/, 'text'],
];

/** The `UNSUPPORTED` error for a media format that we know and do not decode. */
export function foreignAudio(head: Uint8Array, offset: number): AudioError | undefined {
  const text = ascii(head);
  const name = FOREIGN_AUDIO.find(([pattern]) => pattern.test(text))?.[1];
  return name === undefined ? undefined : unsupported(name, offset || undefined);
}

/** The `UNKNOWN_FORMAT` error for what people pass by mistake. */
export function notAudio(head: Uint8Array): AudioError | undefined {
  const text = ascii(head);
  const name = NOT_AUDIO.find(([pattern]) => pattern.test(text))?.[1];
  if (name === undefined) return undefined;
  const quote = name === 'text' ? `: ${JSON.stringify(text.slice(0, 60))}` : '';
  return new AudioError('UNKNOWN_FORMAT', `The input is not audio but ${name}${quote}`);
}

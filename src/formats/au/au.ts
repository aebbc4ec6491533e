import { hasText, u32be, u32le } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import type { Container, Format, OpenContext } from '../format.js';
import { declaredTrack } from '../pcm/block-coding.js';
import { isUnsetSize } from '../pcm/chunks.js';
import { pcmCodec, type PcmEncoding } from '../pcm/encodings.js';

const HEADER_SIZE = 24;

const ENCODINGS: Record<number, PcmEncoding | undefined> = {
  1: 'mulaw',
  2: 's8',
  3: 's16be',
  4: 's24be',
  5: 's32be',
  6: 'f32be',
  7: 'f64be',
  27: 'alaw',
};
const OTHER_CODECS: Record<number, string | undefined> = {
  23: 'G.721 ADPCM',
  24: 'G.722',
  25: 'G.723 ADPCM',
  26: 'G.723 ADPCM',
};

/** Sun and NeXT audio, and DEC's little-endian variant. */
export const au: Format = {
  name: 'au',
  aliases: ['snd', 'audio/au', 'audio/x-au'],
  matches: (head) => hasText(head, 0, '.snd') || hasText(head, 0, 'dns.'),
  open: openAu,
};

function* openAu(context: OpenContext): Parser<Container> {
  const { input, start } = context;
  const header = yield* input.readWhole(start, HEADER_SIZE, 'the AU header');
  const bigEndian = hasText(header, 0, '.snd');
  const [offset, size, code, rate, channels] = [4, 8, 12, 16, 20].map((at) => (bigEndian ? u32be : u32le)(header, at));
  if (offset < HEADER_SIZE || (yield* input.endsAt(start + offset - 1))) {
    throw corrupt('The AU header puts its audio outside the file', start);
  }
  const encoding = ENCODINGS[code];
  if (!encoding) throw unsupported(`${OTHER_CODECS[code] ?? `Encoding ${code}`} in AU`);
  const codec = pcmCodec(bigEndian ? encoding : (encoding.replace('be', 'le') as PcmEncoding), rate, channels);
  const declared = start + offset + size;
  const stop = isUnsetSize(size) && declared !== input.size ? Infinity : declared;
  return { name: 'au', tracks: [declaredTrack(context, { codec, start: start + offset, stop })] };
}

import { ascii, hasText, utf8 } from '../../common/bytes.js';
import { AudioError, corrupt, unsupported } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import type { Container, Format, OpenContext, Tags } from '../format.js';
import { declaredTrack } from '../pcm/block-coding.js';
import { pcmCodec, pcmEncoding, type PcmEncoding } from '../pcm/encodings.js';
import { addTag } from '../tags/tags.js';

/** The magic number and the header's size, on a line of 8 bytes each. */
const PREAMBLE_SIZE = 16;
/** Fields are a few hundred bytes, and the rest of a header is padding. */
const MAX_FIELD_BYTES = 65536;

/** NIST SPHERE, the format of TIMIT and other LDC corpora. */
export const sphere: Format = {
  name: 'sphere',
  aliases: ['sph', 'nist', 'nistsphere', 'audio/x-nist'],
  matches: (head) => hasText(head, 0, 'NIST_1A'),
  open: openSphere,
};

function* openSphere(context: OpenContext): Parser<Container> {
  const { input, start } = context;
  const preamble = ascii(yield* input.readWhole(start, PREAMBLE_SIZE, 'the SPHERE header'));
  if (preamble[7] === '\r') throw corrupt('The SPHERE file was copied as text, which changed its bytes. Copy it again');
  const headerSize = Number(/^NIST_1A\n *(\d+)\s/.exec(preamble)?.[1]);
  if (!(headerSize > PREAMBLE_SIZE)) throw corrupt('The SPHERE header does not give its own size', start);
  if (yield* input.endsAt(start + headerSize - 1)) throw corrupt('The file is cut off in the SPHERE header', start);
  const fields = parseFields(utf8(yield* input.read(start, Math.min(headerSize, MAX_FIELD_BYTES))));

  const channels = Number(fields.channel_count ?? 1);
  if (!(Number.isSafeInteger(channels) && channels > 0)) throw corrupt('The SPHERE channel_count is invalid', start);
  if (channels > 1 && /^false$/i.test(fields.channels_interleaved ?? '')) {
    throw unsupported('SPHERE with channels that are not interleaved');
  }
  if (!fields.sample_rate) throw corrupt('The SPHERE header has no sample_rate', start);
  const codec = pcmCodec(encodingOf(fields), Math.round(Number(fields.sample_rate)), channels);
  const samples = Number(fields.sample_count);
  const size = Number.isSafeInteger(samples) && samples > 0 ? samples * codec.blockBytes : Infinity;
  // The other fields name the corpus, the speaker and the utterance.
  const tags = Object.fromEntries(Object.entries(fields).filter(([name]) => !/^(sample|channels?)_/.test(name)));
  const track = declaredTrack(context, { codec, start: start + headerSize, stop: start + headerSize + size });
  return { name: 'sphere', tracks: [track], tags };
}

/** Each line is a name, a type (`-i`, `-r`, or `-s` and a length) and a value. */
function parseFields(header: string): Tags {
  const fields: Tags = {};
  for (const [, name, value] of header.split('\nend_head')[0].matchAll(/^(\w+)[ \t]+-(?:i|r|s\d+)[ \t](.*)$/gm)) {
    addTag(fields, name, value.trim());
  }
  return fields;
}

function encodingOf(fields: Partial<Tags>): PcmEncoding {
  const { sample_coding: coding = 'pcm', sample_byte_format: order = '', sample_n_bytes: width } = fields;
  const compression = /shorten|shortpack|wavpack/i.exec(`${coding} ${order}`)?.[0];
  if (compression) {
    const convert = 'Convert it first, for instance with: sph2pipe -f wav INPUT output.wav';
    const problem = `SPHERE compressed with ${compression} is not supported. ${convert}`;
    const advice = { remedy: 'fallback', text: "Or use load with fallback: 'ffmpeg'" } as const;
    throw new AudioError('UNSUPPORTED', problem, /shorten/i.test(compression) ? { advice } : {});
  }
  if (/^(u|mu-?)law$/i.test(coding) || order === 'mu-law') return 'mulaw';
  if (/^a-?law$/i.test(coding)) return 'alaw';
  if (!/^pcm$/i.test(coding)) throw unsupported(`SPHERE with the coding ${JSON.stringify(coding)}`);

  // The order lists the bytes by significance. For wider samples, some writers still give "01" or "10".
  const bytes = Number(width ?? order.length);
  const isBigEndian = /^3?2?10$/.test(order);
  if (bytes !== 1 && !isBigEndian && !/^012?3?$/.test(order)) {
    throw order ? unsupported(`SPHERE with the byte order ${order}`) : corrupt('The SPHERE header has no byte order');
  }
  const encoding = pcmEncoding('s', bytes, isBigEndian);
  if (!encoding) throw unsupported(`SPHERE with ${bytes} bytes a sample`);
  return encoding;
}

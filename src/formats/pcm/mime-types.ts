import { AudioError } from '../../common/errors.js';
import { PCM_SAMPLE_BYTES, type PcmEncoding } from './encodings.js';
import type { RawFormat } from './raw.js';

/** What each subtype of `audio/` holds unless its parameters say otherwise. RTP's are big-endian, and those of services are not. */
const SUBTYPES = new Map(
  Object.entries({
    u8: 'l8',
    s16be: 'l16',
    s24be: 'l24',
    s16le: 'pcm x-pcm lpcm x-l16 pcm16 raw x-raw',
    mulaw: 'pcmu basic mulaw x-mulaw ulaw x-ulaw g711-ulaw g711-mulaw',
    alaw: 'pcma x-alaw-basic alaw x-alaw g711-alaw',
  }).flatMap(([encoding, subtypes]) => subtypes.split(' ').map((subtype) => [subtype, encoding])),
);

/** Values of the `encoding`, `format` or `codec` parameter, other than ffmpeg's names and the subtypes above. */
const KINDS = new Map(
  Object.entries({
    s16le: 'linear16 signed-integer',
    u8: 'unsigned-integer',
    f32le: 'floating-point float',
    mulaw: 'mu-law',
    alaw: 'a-law',
  }).flatMap(([encoding, kinds]) => kinds.split(' ').map((kind) => [kind, encoding])),
);
/** These say enough by themselves, so a parameter that we do not understand is passed over. */
const RTP_TYPE = /^audio\/(l\d+|pcm[au])$/;
const TELEPHONE_RATE = 8000;

/** The format that a MIME type of telephony or of a speech service describes, such as `audio/L16; rate=16000`, if it is one. */
export function rawFormatOfMimeType(mimeType: string): RawFormat | undefined {
  // GStreamer separates parameters with commas, and puts a type in front of each value.
  const [type, ...pairs] = mimeType
    .toLowerCase()
    .replace(/\(\w+\)|["\s]/g, '')
    // SDP puts the rate and the channels after slashes.
    .replace(
      /^(audio\/\w+)\/(\d+)(?:\/(\d+))?/,
      (_, name, rate, channels = 1) => `${name};rate=${rate};channels=${channels}`,
    )
    .split(/[;,]/);
  const usual = type.startsWith('audio/') ? SUBTYPES.get(type.slice('audio/'.length)) : undefined;
  if (!usual) return undefined;
  const parameters = new Map(pairs.map((pair) => [pair.split('=')[0].replace(/[-_]/g, ''), pair.split('=')[1]]));
  const valueOf = (...names: string[]): string | undefined => names.map((name) => parameters.get(name)).find(Boolean);
  const refusal = (problem: string): AudioError =>
    new AudioError('INVALID_ARGUMENT', `The format ${JSON.stringify(mimeType.slice(0, 200))} ${problem}`);

  const kind = valueOf('encoding', 'format', 'codec', 'codecs')?.replace(/^(pcm_|audio\/)/, '');
  // Speech services add `codec=pcm` to L16 for little-endian samples.
  const named = kind === 'pcm' ? usual.replace('be', 'le') : kind && (KINDS.get(kind) ?? SUBTYPES.get(kind) ?? kind);
  const order = valueOf('endianness', 'endian') ?? { true: 'big', false: 'little' }[valueOf('isbigendian') ?? ''];
  const bits = valueOf('bits', 'bit', 'samplesizebits', 'bitspersample');
  const encoding = adjusted(named ?? usual, bits, order) ?? (RTP_TYPE.test(type) ? adjusted(usual) : undefined);
  if (!encoding || valueOf('layout') === 'non-interleaved')
    throw refusal('names samples of a kind that we do not read');
  const rate = valueOf('rate', 'samplerate') ?? (encoding.endsWith('law') ? TELEPHONE_RATE : undefined);
  if (rate === undefined) throw refusal('needs a sample rate: add one such as ";rate=16000"');
  return { encoding, rate: Number(rate), channels: Number(valueOf('channels', 'channelcount') ?? 1) };
}

/** `encoding` with another width or byte order, if there is such a one. */
function adjusted(encoding: string, bits?: string, order?: string): PcmEncoding | undefined {
  const [, kind, usualBits, usualOrder = 'le'] = /^([suf])(\d+)(le|be)?$/.exec(encoding) ?? [];
  const ending = order === undefined ? usualOrder : /^(big|be|4321)/.test(order) ? 'be' : 'le';
  const name = kind ? `${kind}${bits ?? usualBits}${(bits ?? usualBits) === '8' ? '' : ending}` : encoding;
  return Object.hasOwn(PCM_SAMPLE_BYTES, name) ? (name as PcmEncoding) : undefined;
}

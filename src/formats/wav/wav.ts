import { ascii, hasText, u32be, u32le, u64le } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import type { Container, Format, Loop, OpenContext, Tags } from '../format.js';
import { embeddedMpegTrack } from '../mpeg/mpeg.js';
import { blockTrack } from '../pcm/block-track.js';
import { type Chunk, chunkAfter, endOfChunks, isUnsetSize } from '../pcm/chunks.js';
import { readId3v2 } from '../tags/id3.js';
import { parseWaveFormat, type WaveFormat } from './fmt.js';
import { parseInfoList, parseSamplerLoops } from './metadata.js';

const RIFF_HEADER_SIZE = 12;
const MAX_METADATA_BYTES = 65536;
/** In RF64, a size of all ones stands for the 64-bit size in the ds64 chunk. */
const SEE_DS64 = 0xffffffff;

/** WAV, with its big-endian (RIFX) and 64-bit (RF64, BW64) variants. */
export const wav: Format = {
  name: 'wav',
  aliases: ['wave', 'rf64', 'bwf', 'audio/wav', 'audio/wave', 'audio/x-wav', 'audio/vnd.wave'],
  matches: (head) => hasText(head, 8, 'WAVE') && ['RIFF', 'RIFX', 'RF64', 'BW64'].includes(ascii(head, 0, 4)),
  hasRareMagic: true,
  open: openWav,
};

/** What the chunks other than `data` say. */
interface Description {
  format?: WaveFormat;
  ds64?: Uint8Array;
  factSamples?: number;
  tags: Tags;
  loops: Loop[];
}

function* openWav(context: OpenContext): Parser<Container> {
  const { input, start } = context;
  const header = yield* input.read(start, RIFF_HEADER_SIZE);
  const bigEndian = hasText(header, 0, 'RIFX');
  const u32 = bigEndian ? u32be : u32le;
  const found: Description = { tags: {}, loops: [] };

  function* describe({ id, start, size }: Chunk): Parser<void> {
    const length = Math.min(size, MAX_METADATA_BYTES);
    if (id === 'fmt ')
      found.format ??= parseWaveFormat(yield* input.readWhole(start, length, 'the fmt chunk'), bigEndian);
    else if (id === 'ds64') found.ds64 = yield* input.read(start, length);
    else if (id === 'fact') found.factSamples = u32(yield* input.read(start, 4), 0);
    else if (id === 'LIST') parseInfoList(yield* input.read(start, length), found.tags);
    else if (id === 'smpl') found.loops = parseSamplerLoops(yield* input.read(start, length));
    else if (id.toLowerCase() === 'id3 ') yield* readId3v2(input, start, found.tags);
  }

  let data: Chunk | undefined;
  for (let chunk: Chunk = { id: 'WAVE', start: start + RIFF_HEADER_SIZE, size: 0 }; !data || !found.format;) {
    const next = yield* chunkAfter(input, chunk, bigEndian);
    if (!next) {
      const missing = found.format ? 'data' : 'fmt';
      throw corrupt(`The WAV file has no ${missing} chunk: it is cut off or damaged`, chunk.start + chunk.size);
    }
    chunk = next;
    if (chunk.id !== 'data') yield* describe(chunk);
    else data ??= chunk;
    if (chunk === data && chunk.size === SEE_DS64 && found.ds64) chunk.size = u64le(found.ds64, 8);
  }

  const audio = data;
  const declaredEnd = start + 8 + (found.ds64 ? u64le(found.ds64, 0) : u32(header, 4));
  const endsWithInput = input.seekable && Math.abs(input.size - declaredEnd) <= 1;
  const isUnset = found.ds64 ? audio.size >= 2 ** 53 : isUnsetSize(audio.size) && !endsWithInput;
  const stop = isUnset ? Infinity : audio.start + audio.size;
  let end: { offset: number | undefined } | undefined;
  function* findEnd(): Parser<number | undefined> {
    end ??= { offset: yield* endOfChunks(context, audio, declaredEnd, bigEndian, describe) };
    return end.offset;
  }
  // Tags and loop points usually follow the audio.
  if (input.seekable && !isUnset) yield* findEnd();

  const { format, tags, loops, factSamples } = found;
  const track =
    format === 'mpeg'
      ? yield* embeddedMpegTrack(context, audio.start, audio.size === 0 ? Infinity : stop)
      : blockTrack(input, { ...format, start: audio.start, stop, samples: factSamples, findEnd });
  return { name: 'wav', tracks: [track], tags, loops };
}

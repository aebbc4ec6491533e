import { ascii, hasText, u32be, u32le, u64le } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { Input, Parser } from '../../source/input.js';
import type { Container, Format, Loop, OpenContext, Tags } from '../format.js';
import { embeddedMpegTrack } from '../mpeg/mpeg.js';
import { withNote } from '../note.js';
import { blockTrack } from '../pcm/block-track.js';
import { type Chunk, CHUNK_HEADER_SIZE, chunkAfter, endFinder, isUnsetSize } from '../pcm/chunks.js';
import { readId3v2 } from '../tags/id3.js';
import { parseWaveFormat, type WaveFormat } from './fmt.js';
import { parseInfoList, parseSamplerLoops } from './metadata.js';
import { settleSlots } from './slots.js';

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

/** What the chunks other than the audio say. */
class Description {
  format?: WaveFormat;
  ds64?: Uint8Array;
  factSamples?: number;
  readonly tags: Tags = {};
  loops: Loop[] = [];
  /** Whether there is a further `data` chunk. */
  hasMoreAudio = false;

  constructor(
    private readonly input: Input,
    private readonly bigEndian: boolean,
  ) {}

  *add({ id, start, size }: Chunk): Parser<void> {
    const { input, bigEndian, tags } = this;
    const length = Math.min(size, MAX_METADATA_BYTES);
    if (id === 'fmt ')
      this.format ??= parseWaveFormat(yield* input.readWhole(start, length, 'the fmt chunk'), bigEndian);
    else if (id === 'ds64') this.ds64 = yield* input.read(start, length);
    else if (id === 'fact') this.factSamples = (bigEndian ? u32be : u32le)(yield* input.read(start, 4), 0);
    else if (id === 'LIST') parseInfoList(yield* input.read(start, length), tags);
    else if (id === 'smpl') this.loops = parseSamplerLoops(yield* input.read(start, length));
    else if (id === 'data' && size > 0) this.hasMoreAudio = true;
    else if (id.toLowerCase() === 'id3 ') yield* readId3v2(input, start, tags);
  }
}

function* openWav(context: OpenContext): Parser<Container> {
  const { input, start } = context;
  const header = yield* input.read(start, RIFF_HEADER_SIZE);
  const bigEndian = hasText(header, 0, 'RIFX');
  const found = new Description(input, bigEndian);

  let data: Chunk | undefined;
  for (let chunk: Chunk = { id: 'WAVE', start: start + RIFF_HEADER_SIZE, size: 0 }; !data || !found.format;) {
    const next = yield* chunkAfter(input, chunk, bigEndian);
    if (!next) {
      const missing = found.format ? 'data' : 'fmt';
      throw corrupt(`The WAV file has no ${missing} chunk: it is cut off or damaged`, chunk.start + chunk.size);
    }
    chunk = next;
    if (chunk.id === 'data' && !data) data = chunk;
    else yield* found.add(chunk);
    if (chunk === data && chunk.size === SEE_DS64 && found.ds64) chunk.size = u64le(found.ds64, 8);
  }

  const audio = data;
  const declaredEnd = start + 8 + (found.ds64 ? u64le(found.ds64, 0) : (bigEndian ? u32be : u32le)(header, 4));
  const isBorneOut = Math.abs(input.size - declaredEnd) <= 1 && audio.start + audio.size <= input.size;
  const isUnset = found.ds64 ? audio.size >= 2 ** 53 : isUnsetSize(audio.size) && !isBorneOut;
  const stop = isUnset ? Infinity : audio.start + audio.size;
  const findEnd = endFinder(context, audio, declaredEnd, bigEndian, (chunk) => found.add(chunk));
  // Tags and loop points usually follow the audio.
  if (input.seekable && !isUnset) yield* findEnd();

  const { format, tags, loops, factSamples } = found;
  const otherStops = miscountedStops(audio, start, declaredEnd);
  const noteOnRest = (): string | undefined =>
    found.hasMoreAudio ? 'The WAV file has a second data chunk, which is left out' : undefined;
  // A recorder that died leaves a size of 0.
  const last = audio.size === 0 ? Infinity : stop;
  if (format === 'mpeg') {
    const end = otherStops.includes(input.size) ? Math.min(last, input.size) : last;
    const track = withNote(yield* embeddedMpegTrack(context, audio.start, end), noteOnRest(), audio.start + audio.size);
    return { name: 'wav', tracks: [track], tags, loops };
  }
  const { note, ...coding } = yield* settleSlots(input, format, audio.start, last);
  const layout = { start: audio.start, stop, otherStops, samples: factSamples, findEnd, noteOnRest, ...coding };
  return { name: 'wav', tracks: [withNote(blockTrack(input, layout), note, start)], tags, loops };
}

/**
 * Where the audio would end had its writer counted a header into its size, or taken one off twice. Where the RIFF size
 * agrees, only the commonest slip is told from a file that is cut off: the file's whole size given as the audio's.
 */
function miscountedStops({ start, size }: Chunk, fileStart: number, declaredEnd: number): number[] {
  const direction = Math.sign(declaredEnd - start - size);
  const headers = [start - fileStart, start - fileStart - CHUNK_HEADER_SIZE, CHUNK_HEADER_SIZE];
  return direction === 0 ? [fileStart + size] : headers.map((header) => start + size + direction * header);
}

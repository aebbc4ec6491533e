import { ascii, hasText, u64le } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import type { Parser } from '../../source/input.js';
import type { Container, Format, OpenContext } from '../format.js';
import { embeddedMpegTrack } from '../mpeg/mpeg.js';
import { withNote } from '../note.js';
import { declaredTrack } from '../pcm/block-coding.js';
import { parseWaveFormat, type WaveFormat } from '../wav/fmt.js';
import { settleSlots } from '../wav/slots.js';

/** A chunk starts with a GUID, whose first bytes spell its name in WAV, and a size that counts this header too. */
const GUID_SIZE = 16;
const CHUNK_HEADER_SIZE = 24;
const ALIGNMENT = 8;
const MAX_FMT_BYTES = 4096;

/** Sony Wave64: WAV with 64-bit sizes. */
export const w64: Format = {
  name: 'w64',
  aliases: ['wave64', 'audio/x-w64'],
  matches: (head) => hasText(head, 0, 'riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb'),
  open: openWave64,
};

function* openWave64(context: OpenContext): Parser<Container> {
  const { input, start } = context;
  const fileSize = u64le(yield* input.readWhole(start, CHUNK_HEADER_SIZE, 'the Wave64 header'), GUID_SIZE);
  let format: WaveFormat | undefined;
  let samples: number | undefined;
  for (let offset = start + CHUNK_HEADER_SIZE + GUID_SIZE; ;) {
    const header = yield* input.readWhole(offset, CHUNK_HEADER_SIZE, 'the Wave64 header');
    const id = ascii(header, 0, 4);
    const body = offset + CHUNK_HEADER_SIZE;
    const size = u64le(header, GUID_SIZE) - CHUNK_HEADER_SIZE;
    if (id === 'data') {
      if (!format) throw corrupt('The Wave64 file has no fmt chunk before its data', offset);
      // Some writers leave the chunk's header out of its size.
      const counted = body + size + CHUNK_HEADER_SIZE === start + fileSize ? size + CHUNK_HEADER_SIZE : size;
      const stop = size < 0 || size >= 2 ** 53 ? Infinity : body + counted;
      if (format === 'mpeg') return { name: 'w64', tracks: [yield* embeddedMpegTrack(context, body, stop)] };
      const end = fileSize < 2 ** 53 ? Math.max(stop, start + fileSize) : stop;
      const { note, ...coding } = yield* settleSlots(input, format, body, stop);
      const track = declaredTrack(context, { ...coding, start: body, stop, samples }, end);
      return { name: 'w64', tracks: [withNote(track, note, start)] };
    }
    if (size < 0 || size >= 2 ** 53) throw corrupt('A Wave64 chunk has an impossible size', offset);
    if (id === 'fmt ') {
      format = parseWaveFormat(yield* input.readWhole(body, Math.min(size, MAX_FMT_BYTES), 'the fmt chunk'), false);
    } else if (id === 'fact') samples = u64le(yield* input.read(body, Math.min(size, 8)), 0);
    offset = body + Math.ceil(size / ALIGNMENT) * ALIGNMENT;
  }
}

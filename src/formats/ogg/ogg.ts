import { hasText } from '../../common/bytes.js';
import { corrupt, unsupported } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import type { Parser } from '../../source/input.js';
import type { Container, Format, OpenContext } from '../format.js';
import { parseVorbisComment } from '../xiph/comment.js';
import { type Mapping, mappingOf } from './mappings.js';
import { OGG_CAPTURE_PATTERN, pageAt, type PartialPacket, unpackPage } from './page.js';
import { OggReader, type OggStream } from './reader.js';
import { oggIndex } from './seek.js';

/** Ogg with Vorbis, Opus or FLAC, also beside video. Each link of a chain opens as a container of its own. */
export const ogg: Format = {
  name: 'ogg',
  aliases: [
    'oga',
    'ogv',
    'ogx',
    'opus',
    'vorbis',
    'flac',
    'audio/ogg',
    'audio/opus',
    'audio/vorbis',
    'video/ogg',
    'application/ogg',
  ],
  matches: (head) => hasText(head, 0, OGG_CAPTURE_PATTERN),
  hasRareMagic: true,
  open: openOgg,
};

/** An audio stream whose headers are being gathered. */
interface Opening {
  mapping: Mapping;
  headers: Uint8Array[];
  unfinished?: PartialPacket;
  lastHeaderPage?: OggStream['lastHeaderPage'];
}

function* openOgg(context: OpenContext): Parser<Container> {
  const { input } = context;
  const siblings = new Set<number>();
  const streams = new Map<number, Opening>();
  let otherCodec: string | undefined;

  // The first pages of all streams come before any other page, and all headers before any audio.
  for (let offset = context.start, incomplete = 0; ;) {
    const page = yield* pageAt(input, offset);
    if (!page) throw corrupt('An Ogg header page is damaged or cut off', offset);
    if (page.isFirst && !siblings.has(page.serial)) {
      checkLimit(input.limits, 'tracks', siblings.add(page.serial).size, 'The number of Ogg streams');
      const mapping = mappingOf(page.body);
      if (typeof mapping === 'string') otherCodec = mapping;
      if (typeof mapping === 'object') incomplete = streams.set(page.serial, { mapping, headers: [] }).size;
    }
    const stream = streams.get(page.serial);
    if (stream && !stream.lastHeaderPage) {
      const { packets, unfinished } = unpackPage(page, stream.unfinished);
      const headers = packets.slice(0, stream.mapping.headerCount - stream.headers.length);
      stream.headers.push(...headers);
      stream.unfinished = unfinished;
      checkLimit(input.limits, 'bufferBytes', unfinished?.size ?? 0, 'The size of an Ogg header');
      if (stream.headers.length === stream.mapping.headerCount) {
        stream.lastHeaderPage = { offset, packets: headers.length };
        incomplete--;
      }
    }
    if (!page.isFirst && incomplete === 0) break;
    offset += page.size;
  }
  if (siblings.size === 0)
    throw corrupt('The Ogg stream starts after its headers, which decoding needs', context.start);
  if (otherCodec && streams.size === 0) throw unsupported(otherCodec);

  const container: Container = { name: 'ogg', tracks: [] };
  for (const [serial, { mapping, headers, lastHeaderPage }] of streams) {
    if (!lastHeaderPage) continue;
    const { bitstream, comment } = mapping.open(headers);
    const stream: OggStream = { context, bitstream, serial, siblings, lastHeaderPage };
    container.tracks.push({
      codec: bitstream.codec,
      packets: () => new OggReader(stream),
      index: () => oggIndex(stream),
    });
    if (comment) container.tags ??= parseVorbisComment(comment);
  }
  return container;
}

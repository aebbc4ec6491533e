import { hasText } from '../../common/bytes.js';
import type { Input, Parser } from '../../source/input.js';
import type { Container, Format, OpenContext } from '../format.js';
import { MAX_TRACKS_WALKED, once } from '../survey.js';
import { readLinkHeaders, type StreamHeaders } from './headers.js';
import { findPage, OGG_CAPTURE_PATTERN } from './page.js';
import { OggReader, type OggStream, startsLink } from './reader.js';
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

function* openOgg(context: OpenContext): Parser<Container> {
  const { siblings, streams, end } = yield* readLinkHeaders(context);
  const isCrowded = context.input.seekable && streams.length > MAX_TRACKS_WALKED;
  const survey = isCrowded ? once(() => surveyPages(context.input, streams, siblings, end)) : undefined;
  const container: Container = { name: 'ogg', tracks: [] };
  for (const { serial, mapping, headers, lastHeaderPage } of streams) {
    const { bitstream, tags } = mapping.open(headers);
    const stream: OggStream = { context, bitstream, serial, siblings, lastHeaderPage };
    if (survey) stream.ownPages = () => pagesOf(serial, survey);
    container.tracks.push({
      codec: bitstream.codec,
      packets: () => new OggReader(stream),
      index: () => oggIndex(stream),
    });
    container.tags ??= tags;
  }
  return container;
}

/** Where the pages of each stream stand, from its last header page on, and where the link's last page ends. */
interface PageSurvey {
  offsets: Map<number, number[]>;
  end: number;
}

function* surveyPages(
  input: Input,
  streams: StreamHeaders[],
  siblings: ReadonlySet<number>,
  headersEnd: number,
): Parser<PageSurvey> {
  const offsets = new Map(streams.map(({ serial, lastHeaderPage }) => [serial, [lastHeaderPage.offset]]));
  for (let end = streams.reduce((first, { lastHeaderPage }) => Math.min(first, lastHeaderPage.offset), headersEnd); ;) {
    const { offset, match: page } = yield* findPage(input, end);
    if (!page || (offset >= headersEnd && (!siblings.has(page.serial) || startsLink(page, siblings)))) {
      return { offsets, end };
    }
    const own = offsets.get(page.serial);
    if (own && offset > own[0]) own.push(offset);
    end = offset + page.size;
  }
}

function* pagesOf(serial: number, survey: () => Parser<PageSurvey>): Parser<{ offsets: number[]; end: number }> {
  const { offsets, end } = yield* survey();
  return { offsets: offsets.get(serial) ?? [], end };
}

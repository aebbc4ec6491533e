import { hasText, u16be, u32be, utf8 } from '../../common/bytes.js';
import type { Input, Parser } from '../../source/input.js';
import type { Tags } from '../format.js';
import { addTag, MAX_TAG_BYTES } from '../tags/tags.js';
import { type Box, boxesIn, descend, findBox, FULL_BOX_SIZE, readBody } from './boxes.js';

const FREE_FORM = '----';
const UTF8_DATA = 1;
/** A `data` box starts with the kind of its value and a locale. */
const DATA_HEADER_SIZE = 8;

const TAG_NAMES = new Map(
  Object.entries({
    '©nam': 'title',
    '©ART': 'artist',
    aART: 'albumartist',
    '©alb': 'album',
    '©day': 'date',
    '©gen': 'genre',
    '©wrt': 'composer',
    '©cmt': 'comment',
    '©too': 'encoder',
    cprt: 'copyright',
    desc: 'description',
    trkn: 'tracknumber',
    disk: 'discnumber',
  }),
);

/** Adds the text in a `udta` box: an iTunes item list, or QuickTime's own items. Pictures are not read. */
export function* readTags(input: Input, udta: Box, tags: Tags): Parser<void> {
  const items = yield* boxesIn(input, udta);
  const meta = items.find(({ type }) => type === 'meta');
  // It is a full box in MP4, and a plain one in QuickTime.
  const skipped = meta && !hasText(yield* input.read(meta.body, 8), 4, 'hdlr') ? FULL_BOX_SIZE : 0;
  const ilst = meta && (yield* descend(input, { ...meta, body: meta.body + skipped }, 'ilst'));
  for (const item of ilst ? [...(yield* boxesIn(input, ilst)), ...items] : items) {
    if (!(TAG_NAMES.has(item.type) || item.type === FREE_FORM) || item.end - item.body > MAX_TAG_BYTES) continue;
    const body = yield* readBody(input, item);
    const name = findBox(body, 'name')?.subarray(FULL_BOX_SIZE);
    addTag(tags, TAG_NAMES.get(item.type) ?? (name ? utf8(name) : ''), valueOf(item.type, body));
  }
}

function valueOf(type: string, item: Uint8Array): string {
  const data = findBox(item, 'data');
  // QuickTime's text follows its length and language.
  if (!data) return type[0] === '©' ? utf8(item.subarray(4, 4 + u16be(item, 0))) : '';
  if (type === 'trkn' || type === 'disk') return String(u16be(data, DATA_HEADER_SIZE + 2) || '');
  return u32be(data, 0) === UTF8_DATA ? utf8(data.subarray(DATA_HEADER_SIZE)) : '';
}

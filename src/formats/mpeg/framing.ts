import { u32be } from '../../common/bytes.js';
import type { Framing } from '../frame-run.js';
import { isSameStream, MPEG_HEADER_SIZE, type MpegHeader, parseMpegHeader } from './header.js';

export const mpegFraming: Framing<MpegHeader> = {
  headerSize: MPEG_HEADER_SIZE,
  parse(bytes, at) {
    const header = at + MPEG_HEADER_SIZE <= bytes.length ? parseMpegHeader(u32be(bytes, at)) : undefined;
    return header?.size ? header : undefined;
  },
  isSameStream,
};

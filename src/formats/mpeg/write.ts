// The silent first frame of an MP3 file. Its Xing part gives the duration and a seek table, and its LAME part the
// samples to trim at each end. The encoder's package writes neither.
import { u32be } from '../../common/bytes.js';
import { corrupt } from '../../common/errors.js';
import { MPEG_BITRATE_STEP, parseMpegHeader, type MpegHeader } from './header.js';
import { ascii } from '../wav/write.js';
import { bigEndian } from '../file-bytes.js';

const LAME_ENCODER_DELAY = 576;
const LAME_VERSION = 'LAME3.100';
const LAME_METHOD_CBR = 1;
const LAME_METHOD_VBR_MTRH = 4;
/** Frame count, byte count, seek table and quality are all present. */
const XING_FLAGS = 0xf;
const TOC_ENTRIES = 100;
const TAG_SIZE = 156;
const BITRATE_INDEX_MASK = 0xf000;

function headerOf(word: number): MpegHeader {
  const header = parseMpegHeader(word >>> 0);
  if (!header?.size) throw corrupt('The MP3 encoder wrote an invalid frame. Try other settings');
  return header;
}

/** CRC-16 with the reflected polynomial 0x8005. */
function lameCrc(bytes: Uint8Array): number {
  const table = Uint16Array.from({ length: 256 }, (_, entry) => {
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xa001 : 0);
    return entry;
  });
  let crc = 0;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 0xff];
  return crc;
}

/** The frame to put before `stream`, which is LAME's whole output for `samples` samples, at a `constant` bitrate or not. */
export function xingFrame(stream: Uint8Array, samples: number, constant: boolean): Uint8Array {
  const offsets: number[] = [];
  for (let at = 0; at < stream.length; at += headerOf(u32be(stream, at)).size) offsets.push(at);

  // The tag's frame keeps a constant bitrate if that makes it large enough, and otherwise takes the least that does.
  const first = headerOf(u32be(stream, 0));
  const tagOffset = first.bodyStart + first.sideInfoSize;
  let word = constant ? first.word : (first.word & ~BITRATE_INDEX_MASK) + MPEG_BITRATE_STEP;
  while (headerOf(word).size < tagOffset + TAG_SIZE) word += MPEG_BITRATE_STEP;
  const frame = new Uint8Array(headerOf(word).size);
  frame.set(bigEndian(word >>> 0, 4));

  const fileSize = frame.length + stream.length;
  const toc = Array.from({ length: TOC_ENTRIES }, (_, percent) => {
    const offset = percent === 0 ? 0 : frame.length + offsets[Math.floor((percent * offsets.length) / TOC_ENTRIES)];
    return Math.floor((256 * offset) / fileSize);
  });
  const padding = offsets.length * first.samples - LAME_ENCODER_DELAY - samples;
  const tag = [
    ...ascii(constant ? 'Info' : 'Xing'),
    ...[XING_FLAGS, offsets.length, fileSize].flatMap((field) => bigEndian(field, 4)),
    ...toc,
    ...bigEndian(0, 4), // Quality.
    ...ascii(LAME_VERSION),
    constant ? LAME_METHOD_CBR : LAME_METHOD_VBR_MTRH,
    ...bigEndian(0, 10), // Low-pass frequency, ReplayGain and encoding flags.
    constant ? Math.min(255, first.bitrate / 1000) : 0,
    ...bigEndian(LAME_ENCODER_DELAY * 2 ** 12 + padding, 3),
    ...bigEndian(0, 4), // Stereo mode, gain and preset.
    ...bigEndian(fileSize, 4),
    ...bigEndian(lameCrc(stream), 2),
  ];
  frame.set(tag, tagOffset);
  const end = tagOffset + tag.length;
  frame.set(bigEndian(lameCrc(frame.subarray(0, end)), 2), end);
  return frame;
}

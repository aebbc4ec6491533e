// The silent first frame of an MP3 file. Its Xing part gives the duration and a seek table, and its LAME part the
// samples to trim at each end. The encoder's package writes neither.
import { ascii } from '../../formats/wav/write.js';
import { bigEndian } from './bytes.js';

/** What was encoded. */
export interface Mp3Stream {
  rate: number;
  channels: number;
  samples: number;
  /** Whether the bitrate is constant. */
  constant: boolean;
}

const LAME_ENCODER_DELAY = 576;
const LAME_VERSION = 'LAME3.100';
const LAME_METHOD_CBR = 1;
const LAME_METHOD_VBR_MTRH = 4;
/** Frame count, byte count, seek table and quality are all present. */
const XING_FLAGS = 0xf;
const TOC_ENTRIES = 100;
const TAG_SIZE = 156;
/** Layer III's kbit/s by bitrate index. */
const MPEG1_KILOBITS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KILOBITS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/** CRC-16 with the reflected polynomial 0x8005. */
function crc16(bytes: Uint8Array): number {
  const table = Uint16Array.from({ length: 256 }, (_, entry) => {
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (entry & 1 ? 0xa001 : 0);
    return entry;
  });
  let crc = 0;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 0xff];
  return crc;
}

/** The frame to put before `stream`, which is LAME's whole output. */
export function xingFrame(stream: Uint8Array, { rate, channels, samples, constant }: Mp3Stream): Uint8Array {
  const mpeg1 = rate >= 32000;
  const kilobits = mpeg1 ? MPEG1_KILOBITS : MPEG2_KILOBITS;
  const frameSamples = mpeg1 ? 1152 : 576;
  const frameSize = (bitrateIndex: number): number => Math.floor((frameSamples * 125 * kilobits[bitrateIndex]) / rate);

  // A header's third byte holds the bitrate index (4 bits), the rate index (2), padding and a private bit.
  const offsets: number[] = [];
  for (let at = 0; at < stream.length; at += frameSize(stream[at + 2] >> 4) + ((stream[at + 2] >> 1) & 1)) {
    offsets.push(at);
  }

  // The tag follows the header and the side information. Its frame keeps a constant bitrate if it is large enough.
  const tagOffset = 4 + (mpeg1 ? [17, 32] : [9, 17])[channels - 1];
  let bitrateIndex = constant ? stream[2] >> 4 : 1;
  while (frameSize(bitrateIndex) < tagOffset + TAG_SIZE) bitrateIndex++;
  const frame = new Uint8Array(frameSize(bitrateIndex));
  frame.set([stream[0], stream[1], (bitrateIndex << 4) | (stream[2] & 0x0c), stream[3] & 0xcf]);

  const fileSize = frame.length + stream.length;
  const toc = Array.from({ length: TOC_ENTRIES }, (_, percent) => {
    const offset = percent === 0 ? 0 : frame.length + offsets[Math.floor((percent * offsets.length) / TOC_ENTRIES)];
    return Math.floor((256 * offset) / fileSize);
  });
  const padding = offsets.length * frameSamples - LAME_ENCODER_DELAY - samples;
  const tag = [
    ...ascii(constant ? 'Info' : 'Xing'),
    ...[XING_FLAGS, offsets.length, fileSize].flatMap((field) => bigEndian(field, 4)),
    ...toc,
    ...bigEndian(0, 4), // Quality.
    ...ascii(LAME_VERSION),
    constant ? LAME_METHOD_CBR : LAME_METHOD_VBR_MTRH,
    ...bigEndian(0, 10), // Low-pass frequency, ReplayGain and encoding flags.
    Math.min(255, kilobits[constant ? stream[2] >> 4 : 1]),
    ...bigEndian(LAME_ENCODER_DELAY * 2 ** 12 + padding, 3),
    ...bigEndian(0, 4), // Stereo mode, gain and preset.
    ...bigEndian(fileSize, 4),
    ...bigEndian(crc16(stream), 2),
  ];
  frame.set(tag, tagOffset);
  const end = tagOffset + tag.length;
  frame.set(bigEndian(crc16(frame.subarray(0, end)), 2), end);
  return frame;
}

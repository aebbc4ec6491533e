// Puts the packets of one Opus fixture in containers, with whatever timestamps a test needs.
import { oggPackets, oggPage } from './building.js';
import { fixture } from './fixtures.js';
import { audioTrack, block, cluster, element, matroskaFile } from './matroska.js';

export const PRE_SKIP = 312;
export const PACKET_SAMPLES = 960;
export const [opusHead, opusTags, ...opusPackets] = oggPackets(fixture('pauses/opus.opus'));

/** `granuleOf` is given the number of packets up to the end of a page. */
export function oggOpus(packets, { perPage = 1, granuleOf = (count) => count * PACKET_SAMPLES, lastFlags = 4 } = {}) {
  const pages = [oggPage([opusHead], { flags: 2 }), oggPage([opusTags], { sequence: 1 })];
  for (let at = 0; at < packets.length; at += perPage) {
    const end = Math.min(packets.length, at + perPage);
    const flags = end === packets.length ? lastFlags : 0;
    pages.push(oggPage(packets.slice(at, end), { granule: granuleOf(end), sequence: pages.length, flags }));
  }
  return Buffer.concat(pages);
}

/** `timeOf` gives a packet's timestamp in milliseconds from its index. */
export function webmOpus(packets, timeOf = (index) => 20 * index) {
  const track = audioTrack({ codecId: 'A_OPUS', rate: 48000 }, element(0x63a2, opusHead));
  const clusters = packets.map((packet, index) => cluster(timeOf(index), block(0, [packet])));
  return matroskaFile(track, Buffer.concat(clusters));
}

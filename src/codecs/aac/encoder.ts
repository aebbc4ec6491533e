import { relayedAac } from '#platform/codecs/aac/encoder-relay';
import { checkInteger } from '../../common/arguments.js';
import { checkListedRate, checkLossyInput } from '../encoding/checks.js';
import { m4aFile } from '../../formats/mp4/write.js';
import { frameCount, nonEmpty, type Wave } from '../encoding/wave.js';
import { encodePackets } from './encoder-packets.js';

/** How an AAC file is written. */
export interface AacOptions {
  /** The average bitrate of all channels together, in bits a second. Default 80000 a channel, less at low rates. */
  bitrate?: number;
}

const RATES = [7350, 8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000];
/** Of 3 or 7 channels the encoder makes layouts that few decoders read, and filters the third of 3 as an LFE. */
const CHANNEL_COUNTS = [1, 2, 4, 5, 6, 8];
/** A frame of 1024 samples holds at most 6144 bits a channel. */
const MAX_BITS_PER_SAMPLE = 6;
const MIN_CHANNEL_BITRATE = 8000;

/** AAC-LC in an M4A file, whose edit list gives the exact length. */
export async function pcmToAac(pcm: Wave, options: AacOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  checkListedRate('AAC', pcm, RATES);
  checkLossyInput('AAC', pcm, CHANNEL_COUNTS);
  const { rate, channels } = pcm;
  const bitrate = checkInteger(
    `bitrate, for ${channels}-channel AAC at ${rate} Hz,`,
    options.bitrate ?? channels * Math.min(80_000, 3 * rate),
    channels * MIN_CHANNEL_BITRATE,
    channels * MAX_BITS_PER_SAMPLE * rate,
  );
  const relayed = relayedAac(pcm, bitrate);
  if (relayed) return relayed;
  const samples = frameCount(pcm);
  // The configuration comes only with a packet, so an empty file needs a sample encoded too.
  const { config, packets } = await encodePackets(nonEmpty(pcm), bitrate);
  return m4aFile({ rate, channels, samples, config, packets: samples > 0 ? packets : [] });
}

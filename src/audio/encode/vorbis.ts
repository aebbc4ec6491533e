import { checkInteger, checkNumber, checkOptions } from '../../common/arguments.js';
import { concatenate } from './bytes.js';
import { checkLossyInput, unsupportedRate } from './checks.js';
import { runMediaEncoder } from './media-encoder.js';
import { splitLoneAudioPage } from './ogg-pages.js';
import { planarBlocksOf, type Pcm } from './pcm.js';

/** How an Ogg Vorbis file is written. */
export interface VorbisOptions {
  /** From -1 (smallest) to 10 (best), as in oggenc. The default, 5, is about 160 kbit/s for 44.1 kHz stereo music. */
  quality?: number;
}

const MIN_RATE = 1000;
const MAX_RATE = 200_000;

/**
 * A stream's serial number. Taken from the samples, it makes the same input give the same file, while different files
 * can still be chained, which needs different numbers.
 */
function serialNumber({ data, rate }: Pcm): number {
  const words = new Int32Array(data.buffer, data.byteOffset, data.length);
  let hash = rate;
  for (let i = 0; i < words.length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ words[i], 0x01000193);
  return hash >>> 1;
}

/** An Ogg Vorbis file, whose last granule position gives the exact length. */
export async function pcmToVorbis(pcm: Pcm, options: VorbisOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  checkOptions(options);
  const vbrQuality = checkNumber('quality', options.quality ?? 5, -1, 10);
  const rate = checkInteger('rate', pcm.rate, 1);
  if (rate < MIN_RATE || rate > MAX_RATE) throw unsupportedRate('Vorbis', `from ${MIN_RATE} to ${MAX_RATE}`, rate);
  checkLossyInput('Vorbis', pcm, [1, 2]);
  const settings = { channels: pcm.channels as 1 | 2, sampleRate: rate, vbrQuality, oggSerialNo: serialNumber(pcm) };
  return splitLoneAudioPage(concatenate(await runMediaEncoder('audio/ogg', settings, planarBlocksOf(pcm))));
}

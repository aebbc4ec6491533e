import { checkInteger, checkNumber } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { concatenate } from '../../formats/file-bytes.js';
import { checkLossyInput, checkOneMode, unsupportedRate } from '../encoding/checks.js';
import { runMediaEncoder } from '../encoding/media-encoder.js';
import { splitLoneAudioPage } from '../../formats/ogg/write.js';
import { planarBlocksOf, type Wave } from '../encoding/wave.js';

/** How an Ogg Vorbis file is written. Give at most one of the two. */
export interface VorbisOptions {
  /** From -1 (smallest) to 10 (best), as in oggenc. The default, 5, is about 160 kbit/s for 44.1 kHz stereo music. */
  quality?: number;
  /** A nominal bitrate in bits a second, as in `oggenc -b`. It picks a quality, so the real one varies with the audio. */
  bitrate?: number;
}

const MIN_RATE = 1000;
const MAX_RATE = 200_000;
const MIN_QUALITY = -1;
const MAX_QUALITY = 10;
/** Where the identification header's `bitrate_nominal` lies in the file. */
const NOMINAL_BITRATE_OFFSET = 48;

async function encode(pcm: Wave, vbrQuality: number): Promise<Uint8Array<ArrayBuffer>> {
  const settings = {
    channels: pcm.channels as 1 | 2,
    sampleRate: pcm.rate,
    vbrQuality,
    oggSerialNo: serialNumber(pcm),
  };
  return concatenate(await runMediaEncoder('audio/ogg', settings, planarBlocksOf(pcm)));
}

/** The encoder's package takes only a quality, but the header that it writes tells the bitrate which that stands for. */
async function qualityFor(bitrate: number, { rate, channels }: Wave): Promise<number> {
  const point = async (quality: number): Promise<{ quality: number; nominal: number }> => {
    const { buffer } = await encode({ data: new Float32Array(0), rate, channels }, quality);
    return { quality, nominal: new DataView(buffer).getInt32(NOMINAL_BITRATE_OFFSET, true) };
  };
  let [low, high] = [await point(MIN_QUALITY), await point(MAX_QUALITY)];
  if (low.nominal <= 0) {
    throw new AudioError('INVALID_ARGUMENT', `Vorbis has no nominal bitrate at ${rate} Hz. Give quality, not bitrate`);
  }
  checkInteger(`bitrate, for ${channels}-channel Vorbis at ${rate} Hz,`, bitrate, low.nominal, high.nominal);
  // Over half a step of quality, the bitrate is as good as linear.
  while (high.quality - low.quality > 0.5) {
    const middle = await point(Math.round(low.quality + high.quality) / 2);
    if (middle.nominal <= bitrate) low = middle;
    else high = middle;
  }
  return low.quality + ((high.quality - low.quality) * (bitrate - low.nominal)) / (high.nominal - low.nominal);
}

/**
 * A stream's serial number. Taken from the samples, it makes the same input give the same file, while different files
 * can still be chained, which needs different numbers.
 */
function serialNumber({ data, rate }: Wave): number {
  const words = new Int32Array(data.buffer, data.byteOffset, data.length);
  let hash = rate;
  for (let i = 0; i < words.length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ words[i], 0x01000193);
  return hash >>> 1;
}

/** An Ogg Vorbis file, whose last granule position gives the exact length. */
export async function pcmToVorbis(pcm: Wave, options: VorbisOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  checkOneMode(options);
  const rate = checkInteger('rate', pcm.rate, 1);
  if (rate < MIN_RATE || rate > MAX_RATE) throw unsupportedRate('Vorbis', `from ${MIN_RATE} to ${MAX_RATE}`, rate);
  checkLossyInput('Vorbis', pcm, [1, 2]);
  const { bitrate, quality = 5 } = options;
  const chosen =
    bitrate === undefined ? checkNumber('quality', quality, MIN_QUALITY, MAX_QUALITY) : await qualityFor(bitrate, pcm);
  return splitLoneAudioPage(await encode(pcm, chosen));
}

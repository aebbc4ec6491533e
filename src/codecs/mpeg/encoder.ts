import { checkChoice, checkNumber } from '../../common/arguments.js';
import { concatenate } from '../../formats/file-bytes.js';
import { checkListedRate, checkLossyInput, checkOneMode } from '../encoding/checks.js';
import { runMediaEncoder } from '../encoding/media-encoder.js';
import { frameCount, nonEmpty, planarBlocksOf, type Wave } from '../encoding/wave.js';
import { xingFrame } from '../../formats/mpeg/write.js';

/** How an MP3 file is written. Give at most one of the two. */
export interface Mp3Options {
  /** A constant bitrate in bits a second, such as 128000. */
  bitrate?: number;
  /** A variable bitrate's quality, from 0 (best) to 9 (smallest), as in `lame -V`. Default 2. */
  quality?: number;
}

const RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000] as const;
/** The format also has 56 and 144, which the encoder's package refuses. */
const KILOBITS = [8, 16, 24, 32, 40, 48, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320] as const;
/** At a constant bitrate LAME turns its input down, by 0.95 unless listed here. We undo that, to keep the level. */
const LAME_SCALES: Record<number, number> = { 192: 0.97, 224: 0.98, 256: 1, 320: 1 };

/** LAME would replace a bitrate that the rate's MPEG version lacks with another, without a word. */
function checkBitrate(bitrate: unknown, rate: number): (typeof KILOBITS)[number] {
  const [least, most] = rate >= 32000 ? [32, 320] : rate >= 16000 ? [8, 160] : [8, 64];
  const choices = KILOBITS.filter((kilobits) => kilobits >= least && kilobits <= most);
  const bitrates = choices.map((kilobits) => kilobits * 1000);
  return choices[bitrates.indexOf(checkChoice(`bitrate, for MP3 at ${rate} Hz,`, bitrate, bitrates))];
}

/** An MP3 file, with a LAME header that gives the exact length. */
export async function pcmToMp3(pcm: Wave, options: Mp3Options = {}): Promise<Uint8Array<ArrayBuffer>> {
  checkListedRate('MP3', pcm, RATES);
  checkOneMode(options);
  const bitrate = options.bitrate === undefined ? undefined : checkBitrate(options.bitrate, pcm.rate);
  const mode = bitrate ? { bitrate } : { vbrQuality: checkNumber('quality', options.quality ?? 2, 0, 9) };
  checkLossyInput('MP3', pcm, [1, 2]);

  const rate = pcm.rate as (typeof RATES)[number];
  // Unless it is told the output rate, LAME lowers it at low bitrates.
  const settings = { channels: pcm.channels as 1 | 2, sampleRate: rate, outputSampleRate: rate, ...mode };
  const gain = bitrate ? 1 / (LAME_SCALES[bitrate] ?? 0.95) : 1;
  // Readers look for two frames in a row, which LAME writes only if it has some input. The header trims it again.
  const stream = concatenate(await runMediaEncoder('audio/mpeg', settings, planarBlocksOf(nonEmpty(pcm), gain)));
  return concatenate([xingFrame(stream, frameCount(pcm), bitrate !== undefined), stream]);
}

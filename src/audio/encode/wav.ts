import { packSamples, wavFormat, wavHeader, type WavOptions } from '../../formats/wav/write.js';
import { allocateFile } from './bytes.js';
import { checkIntegersHaveDepth } from './checks.js';
import { frameCount, type Pcm } from './pcm.js';

/** A WAV file. */
export function pcmToWav(pcm: Pcm, options: WavOptions = {}): Uint8Array<ArrayBuffer> {
  const format = wavFormat(pcm.rate, pcm.channels, options);
  checkIntegersHaveDepth(pcm, options);
  const header = wavHeader(format, frameCount(pcm));
  const dataSize = (pcm.data.length * format.bitDepth) / 8;
  const file = allocateFile(header.length + dataSize + (dataSize % 2));
  file.set(header);
  packSamples(pcm.data, format, file.subarray(header.length));
  return file;
}

import { packSamples, wavFormat, wavHeader, type WavOptions } from '../../formats/wav/write.js';
import { allocateFile } from '../../formats/file-bytes.js';
import { checkIntegersHaveDepth } from '../encoding/checks.js';
import { frameCount, type Wave } from '../encoding/wave.js';

/** A WAV file. */
export function pcmToWav(pcm: Wave, options: WavOptions = {}): Uint8Array<ArrayBuffer> {
  const format = wavFormat(pcm.rate, pcm.channels, options);
  checkIntegersHaveDepth(pcm, options);
  const header = wavHeader(format, frameCount(pcm));
  const dataSize = (pcm.data.length * format.bitDepth) / 8;
  const file = allocateFile(header.length + dataSize + (dataSize % 2));
  file.set(header);
  packSamples(pcm.data, format, file.subarray(header.length));
  return file;
}

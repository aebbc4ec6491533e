import { AudioError } from '../../common/errors.js';

/** There is no ffmpeg to run here. */
export async function transcode(): Promise<never> {
  throw new AudioError('UNSUPPORTED', "fallback: 'ffmpeg' needs Node");
}

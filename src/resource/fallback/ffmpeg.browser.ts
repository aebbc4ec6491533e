import { AudioError } from '../../common/errors.js';

/** There is no ffmpeg to run here. */
export function transcode(): never {
  throw new AudioError('UNSUPPORTED', "fallback: 'ffmpeg' needs Node");
}

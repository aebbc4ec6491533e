import { AudioError } from '../common/errors.js';

/** There are no paths to write to here. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class
export class OutputFile {
  /** Always throws. */
  constructor() {
    throw new AudioError('UNSUPPORTED', 'stream.wavSink needs Node. In a browser, use audio.encodeWav');
  }
}

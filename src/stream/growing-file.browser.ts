import { AudioError } from '../common/errors.js';

/** There are no paths to follow here. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class
export class GrowingFile {
  /** Always throws. */
  constructor() {
    throw new AudioError('UNSUPPORTED', 'stream.follow needs Node. In a browser, pass a fetch body to decodeStream');
  }
}

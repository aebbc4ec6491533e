import { NO_BYTES, u16le } from '../../common/bytes.js';
import { MS_HEADER_BYTES, msBlockSamples } from '../../formats/pcm/adpcm.js';
import type { Codec } from '../codec.js';
import { blockCodec, clampInt16, int16 } from './blocks.js';

/** How each code scales the step, in 256ths. */
const ADAPTATION = Int32Array.of(230, 230, 230, 230, 307, 409, 512, 614, 768, 614, 512, 409, 307, 230, 230, 230);
const MIN_STEP = 16;
/** The weights of the last two samples, in 256ths, for a header that lists none. */
const STANDARD_PREDICTORS = [256, 0, 512, -256, 0, 0, 192, 64, 240, 0, 460, -208, 392, -232];

/** Microsoft ADPCM, rounded as libsndfile and sox round it. Its one header is the table of predictors. */
export const microsoftCodec: Codec = blockCodec('adpcm_ms', msBlockSamples, ({ channels, headers = [] }) => {
  const [table = NO_BYTES] = headers;
  const listed = Array.from({ length: 2 * (table.length >> 2) }, (_, i) => int16(u16le(table, 2 * i)));
  const predictors = [...listed, ...STANDARD_PREDICTORS.slice(listed.length)];
  return (block, channel, out) => {
    // The header holds each field for all channels in turn: the predictor, the step, the second sample and the first.
    const field = (index: number): number => int16(u16le(block, channels + 2 * (index * channels + channel)));
    const predictor = 2 * block[channel];
    if (predictor >= predictors.length) return false;
    const [lastWeight, earlierWeight] = [predictors[predictor], predictors[predictor + 1]];
    let step = field(0);
    let last = (out[1] = field(1));
    let earlier = (out[0] = field(2));
    for (let i = 2, half = 2 * MS_HEADER_BYTES * channels + channel; i < out.length; i++, half += channels) {
      const signedCode = (block[half >> 1] << (24 + 4 * (half & 1))) >> 28;
      const predicted = (last * lastWeight + earlier * earlierWeight) >> 8;
      earlier = last;
      out[i] = last = clampInt16(predicted + signedCode * step);
      step = Math.max(MIN_STEP, int16((ADAPTATION[signedCode & 15] * step) >> 8));
    }
    return true;
  };
});

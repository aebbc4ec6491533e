import type { Codec } from '../codec.js';
import { imaQuickTimeCodec, imaWavCodec } from './ima.js';
import { microsoftCodec } from './microsoft.js';

/** The 4-bit ADPCM codecs. */
export const adpcmCodecs: Codec[] = [imaWavCodec, imaQuickTimeCodec, microsoftCodec];

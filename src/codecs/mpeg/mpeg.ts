import type { Codec } from '../codec.js';
import { layer3Codec } from './layer3.js';
import { mpg123Codec } from './mpg123.js';

/** MPEG audio: Layer III by our own decoder, with mpg123 as its reference, and Layers I and II by mpg123. */
export const mpegCodecs: Codec[] = [{ ...layer3Codec, reference: mpg123Codec }, mpg123Codec];

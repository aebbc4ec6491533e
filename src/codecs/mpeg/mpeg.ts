import type { Codec } from '../codec.js';
import { mpg123Codec } from './mpg123.js';

/** MPEG audio Layers I to III. */
export const mpegCodecs: Codec[] = [mpg123Codec];

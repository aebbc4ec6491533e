import type { Interleaving } from './convert/converter.js';
import type { SampleArray } from './convert/pcm.js';

/** @deprecated Its name is `Interleaving`. */
export type Layout = Interleaving;

/** @deprecated Its name is `SampleArray`. */
export type Samples = SampleArray;

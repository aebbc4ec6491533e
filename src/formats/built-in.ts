import { adts, loas } from './aac/adts.js';
import { aiff } from './aiff/aiff.js';
import { au } from './au/au.js';
import { caf } from './caf/caf.js';
import { flac } from './flac/flac.js';
import type { Format } from './format.js';
import { matroska } from './matroska/matroska.js';
import { mp4 } from './mp4/mp4.js';
import { mpeg } from './mpeg/mpeg.js';
import { ogg } from './ogg/ogg.js';
import { sphere } from './sphere/sphere.js';
import { transportStream } from './ts/ts.js';
import { w64 } from './w64/w64.js';
import { wav } from './wav/wav.js';

/** In the order in which they are tried. MPEG audio has the weakest signature, so it comes last. */
export const BUILT_IN_FORMATS: readonly Format[] = [
  wav,
  flac,
  ogg,
  matroska,
  aiff,
  sphere,
  au,
  w64,
  caf,
  mp4,
  transportStream,
  adts,
  loas,
  mpeg,
];

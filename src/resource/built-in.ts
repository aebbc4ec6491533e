// Importing this makes every format and codec known. Nothing else refers to them all, so a bundle can do without.
import { BUILT_IN_CODECS } from '../codecs/built-in.js';
import { BUILT_IN_FORMATS } from '../formats/built-in.js';
import { includeAll } from './include.js';

includeAll(BUILT_IN_FORMATS, BUILT_IN_CODECS);

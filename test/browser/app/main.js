// It loads no backend, so the library has to. That is the hardest case for a bundler: an import inside a top-level await.
import * as tfio from 'tfjs-audio-io';
import { createScenarios } from './scenarios.js';

globalThis.scenarios = createScenarios(tfio);

// It loads no backend, so the library has to.
import * as tfio from 'tfjs-audio-io';
import { createScenarios } from './scenarios.js';

globalThis.scenarios = createScenarios(tfio);

import { createRequire } from 'node:module';
import { AudioError } from 'tfjs-audio-io';

const required = ['tfjs-audio-io', 'tfjs-audio-io/core'].map((name) => createRequire(import.meta.url)(name));
console.log(required.every((entry) => entry.AudioError === AudioError));

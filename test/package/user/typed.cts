/* eslint-disable @typescript-eslint/no-require-imports */
import type { Tensor2D } from '@tensorflow/tfjs-core';
import tfio = require('tfjs-audio-io');
import { audio, type DecodeOptions } from 'tfjs-audio-io';

const options: DecodeOptions & tfio.DecodeOptions = { mono: true };
const book: tfio.audio.AudioIOTensor = new audio.AudioIOTensor('book.mp3', options);
export const wave: Promise<Tensor2D> = tfio.ready().then(() => book.read(0, book.rate));
// @ts-expect-error: a rate is a number.
tfio.audio.decode(new Uint8Array(), { rate: 'fast' });

import type { Tensor2D } from '@tensorflow/tfjs-core';
import * as tfio from 'tfjs-audio-io';
import { audio, AudioError, type DecodeOptions } from 'tfjs-audio-io';

const options: DecodeOptions = { mono: true, rate: 16000 };
const wave: Tensor2D = audio.decode(new Uint8Array(), options);
const book: audio.AudioIOTensor = new audio.AudioIOTensor('book.mp3');
const rate: number = book.rate;
const mp3: Uint8Array = await audio.encodeMp3(wave, rate);
const blocks: ReadableStream<tfio.AudioBlock> = audio.decodeStream([mp3]);
blocks.pipeThrough(tfio.stream.convert({ rate: 8000 }));
await audio.dataset(['a.wav'], { workers: 2 }).forEachAsync((clip) => clip.audio.print());
export const code: tfio.AudioErrorCode = new AudioError('IO', 'reason').code;
// @ts-expect-error: a rate is a number.
audio.decode(mp3, { rate: 'fast' });

import type { Tensor2D } from '@tensorflow/tfjs-core';
import * as tfio from 'tfjs-audio-io';
import { audio, AudioError, type DecodeOptions } from 'tfjs-audio-io';
import * as core from 'tfjs-audio-io/core';
import { include, pcmCodecs, wavFormat } from 'tfjs-audio-io/core/slim';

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

const clip: core.AudioClip = core.decode(mp3, { mono: true });
export const floats: Float32Array = core.resample(clip.data, clip.rate, 8000);
export const integers: Int32Array = (await core.open('a.wav', { dtype: 'int32' })).read().data;
export const fetched: Float32Array = (await core.load(new Response())).data;
include(wavFormat, pcmCodecs);

// A program may spell out the settings without those that have one usual value.
type Spelt = Omit<tfio.audio.LogMelSettings, 'removeDc' | 'preemphasis' | 'normalize'>;
export const settingsOf = (spelt: Spelt): tfio.audio.LogMelSettings => spelt;

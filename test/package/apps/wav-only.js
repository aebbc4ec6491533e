import { decode, include, pcmCodecs, wavFormat } from 'tfjs-audio-io/core/slim';

include(wavFormat, pcmCodecs);
globalThis.decode = decode;

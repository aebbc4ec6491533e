import { decode } from 'tfjs-audio-io/core';

globalThis.decode = decode;

import type { Expectation } from '../resource/containers.js';

function codecs(label: string, ...names: string[]): Expectation {
  return { label, accepts: (_container, codec) => names.includes(codec) };
}

/** What each single-format op accepts. WAV is a container, and the others are codecs in any container. */
export const WAV: Expectation = { label: 'WAV', accepts: (container) => container === 'wav' };
export const FLAC = codecs('FLAC', 'flac');
export const MP3 = codecs('MP3', 'mp1', 'mp2', 'mp3');
export const VORBIS = codecs('Vorbis', 'vorbis');
export const OPUS = codecs('Opus', 'opus');
export const AAC = codecs('AAC or ALAC', 'aac', 'alac');

/** In the order of the bits of a WAV channel mask, and named as ffmpeg names them. */
// prettier-ignore
const MASK_ORDER = [
  'FL', 'FR', 'FC', 'LFE', 'BL', 'BR', 'FLC', 'FRC', 'BC', 'SL', 'SR', 'TC', 'TFL', 'TFC', 'TFR', 'TBL', 'TBC', 'TBR',
] as const;

/** A speaker position: front, back, side or top, then left, centre or right. `LFE` is the low-frequency channel. */
export type Speaker = (typeof MASK_ORDER)[number];

/** The speakers of a WAV channel mask, or undefined unless it names one for each channel. Surplus bits do not count. */
export function speakersOfMask(mask: number, channels: number): Speaker[] | undefined {
  const speakers = MASK_ORDER.filter((_, bit) => (mask >>> bit) & 1).slice(0, channels);
  return speakers.length === channels ? speakers : undefined;
}

/** The WAV channel mask of speakers, or 0 if no mask can say it: a mask lists each once, in WAV order. */
export function maskOfSpeakers(speakers: readonly Speaker[]): number {
  const mask = speakers.reduce((bits, speaker) => bits | (1 << MASK_ORDER.indexOf(speaker)), 0);
  return String(speakersOfMask(mask, speakers.length)) === String(speakers) ? mask : 0;
}

/** Whether a value names a speaker. */
export function isSpeaker(value: unknown): value is Speaker {
  return MASK_ORDER.includes(value as Speaker);
}

const USUAL_MASKS = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

/** The speakers that one to eight channels stand for, in WAV order, as FLAC and Vorbis define them. */
export function usualSpeakers(channels: number): Speaker[] | undefined {
  return speakersOfMask(USUAL_MASKS[channels - 1] ?? 0, channels);
}

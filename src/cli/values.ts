import { InvalidArgumentError } from 'commander';
import { PCM_SAMPLE_BYTES, type PcmEncoding } from '../formats/pcm/encodings.js';
import type { RawFormat } from '../formats/pcm/raw.js';

/** A time from the command line. It gives its length in samples once the rate is known. */
export type Time = (rate: number) => number;

/** A parser of whole numbers from `least` up. */
export function parseInteger(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of at least ${least}.`);
  };
}

/** A decimal number. */
export function parseNumber(text: string): number {
  if (/^-?\d*\.?\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

/** `128000` or `128k`. */
export function parseBitrate(text: string): number {
  const [, digits, kilo] = /^(\d+)(k?)$/i.exec(text) ?? [];
  if (digits) return Number(digits) * (kilo ? 1000 : 1);
  throw new InvalidArgumentError('Give bits a second, such as 128000 or 128k.');
}

/** A track's number, or `all`. */
export function parseTrack(text: string): number | 'all' {
  return text === 'all' ? text : parseInteger(0)(text);
}

/** `90.5`, `90.5s`, `1:30.5`, `0:01:30.5` or `16000samples`. */
export function parseTime(text: string): Time {
  if (/^\d+samples$/.test(text)) return () => parseInt(text);
  if (!/^(\d+:){0,2}\d*\.?\d+s?$/.test(text)) {
    throw new InvalidArgumentError('Give seconds (90.5), a clock time (1:30.5) or samples (16000samples).');
  }
  const seconds = text.split(':').reduce((sum, part) => sum * 60 + parseFloat(part), 0);
  return (rate) => Math.round(seconds * rate);
}

/** `s16le,16000,1`. */
export function parseRawFormat(text: string): RawFormat {
  const [, encoding = '', rate, channels] = /^(\w+),([1-9]\d*),([1-9]\d*)$/.exec(text) ?? [];
  const encodings = Object.keys(PCM_SAMPLE_BYTES);
  if (!encodings.includes(encoding)) {
    throw new InvalidArgumentError(`Give, for instance, s16le,16000,1. The encodings are ${encodings.join(', ')}.`);
  }
  return { encoding: encoding as PcmEncoding, rate: Number(rate), channels: Number(channels) };
}

import { checkInteger } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import type { Wave } from './wave.js';

function holdsIntegers({ data }: Wave): boolean {
  return data[Symbol.toStringTag] === 'Int32Array';
}

/** Integers do not say how wide they are, and a wrong guess would clip them or make them inaudible. */
export function checkIntegersHaveDepth(pcm: Wave, options: { bitDepth?: number; float?: boolean }): void {
  if (!holdsIntegers(pcm) || (options.bitDepth !== undefined && !options.float)) return;
  const reason = 'an int32 wave is stored as it is, so it needs the option bitDepth, without float. Or pass float32';
  throw new AudioError('INVALID_ARGUMENT', reason);
}

/** Throws if a sample is NaN, which no format but floating point could hold and no player could play. */
export function checkNoNaN(samples: Float32Array | Int32Array, channels: number): void {
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] !== samples[i]) {
      const place = `sample ${Math.floor(i / channels)} of channel ${i % channels}`;
      throw new AudioError('INVALID_ARGUMENT', `wave must not hold NaN, but ${place} is NaN. Replace it first`);
    }
  }
}

/** Checks that a lossy codec, which takes only floats, can hold these samples. */
export function checkLossyInput(codec: string, pcm: Wave, channelCounts: readonly number[]): void {
  if (holdsIntegers(pcm)) {
    throw new AudioError('INVALID_ARGUMENT', `wave must be float32 for ${codec}, with full scale at ±1, but is int32`);
  }
  checkChannels(codec, pcm, channelCounts);
  checkNoNaN(pcm.data, pcm.channels);
}

/** Checks that the size of the file is asked for in one way at most. */
export function checkOneMode({ bitrate, quality }: { bitrate?: number; quality?: number }): void {
  if (bitrate === undefined || quality === undefined) return;
  throw new AudioError('INVALID_ARGUMENT', 'bitrate and quality exclude each other. Give only one of them');
}

/** Checks the channel count against those that a codec's encoder has. */
export function checkChannels(codec: string, { channels }: Wave, counts: readonly number[]): void {
  if (counts.includes(channels)) return;
  const problem = `wave has ${channels} channels, but ${codec} is written with ${alternatives(counts)}`;
  const text =
    'Its shape must be [samples, channels]; mix it down with toMono or by decoding with mono, or use encodeWav';
  throw new AudioError('INVALID_ARGUMENT', problem, { argument: 'wave', advice: { remedy: 'mono', text } });
}

/** The error for a rate that a codec lacks; `rates` says which it has. */
export function unsupportedRate(codec: string, rates: string, rate: number): AudioError {
  return new AudioError('INVALID_ARGUMENT', `rate must be ${rates} for ${codec}, but got ${rate}`, {
    advice: { remedy: 'rate', text: 'Change it first with resample' },
  });
}

/** Checks the rate against a codec's table. */
export function checkListedRate(codec: string, { rate }: Wave, rates: readonly number[]): void {
  if (!rates.includes(checkInteger('rate', rate, 1))) throw unsupportedRate(codec, alternatives(rates), rate);
}

function alternatives(values: readonly number[]): string {
  return `${values.slice(0, -1).join(', ')} or ${values.at(-1)}`;
}

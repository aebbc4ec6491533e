import type { Samples } from '../dsp/samples.js';
import type { OpenSource } from '../source/byte-source.js';
import { drive, driveSync } from '../source/drive.js';
import type { Parser } from '../source/input.js';
import { type AudioSource, openSource, readWhole } from '../source/open.js';
import type { Expectation } from './containers.js';
import { fallBack } from './fallback/fallback.js';
import { checkDecodeOptions, type DecodeOptions, type LoadOptions } from './options.js';
import { ReadableResource } from './resource.js';
import type { AudioSpec } from './spec.js';

/** Interleaved samples on a buffer of their own, and what they are. */
export interface Decoded {
  data: Samples;
  spec: AudioSpec;
}

/** A full decode: open, and read everything. */
export function* decodeAll(source: OpenSource, options: DecodeOptions, expected?: Expectation): Parser<Decoded> {
  const resource = yield* ReadableResource.open(source, options, expected);
  const { spec } = resource;
  return { data: yield* resource.read(0, spec.samples), spec };
}

/** The name of each option of `load`. */
export const LOAD_OPTION_NAMES = Object.keys({
  ...{ format: 0, track: 0, strict: 0, onWarning: 0, engine: 0, limits: 0, fallback: 0, dtype: 0, mono: 0, rate: 0 },
  ...{ start: 0, stop: 0, offset: 0, duration: 0, desiredChannels: 0, desiredSamples: 0 },
  ...{ headers: 0, signal: 0, timeout: 0, retries: 0, retryDelay: 0, cacheBytes: 0 },
} satisfies Record<keyof LoadOptions, 0>);

/** Whether the options ask for less than all of a source. */
export function wantsPart({ start, stop, offset, duration, desiredSamples = -1 }: LoadOptions): boolean {
  return (start ?? stop ?? offset ?? duration) !== undefined || desiredSamples >= 0;
}

/** Fetches and decodes a source: all at once for a whole decode, in ranges for a part. */
export async function decodeSource(source: AudioSource, options: LoadOptions): Promise<Decoded> {
  checkDecodeOptions(options);
  const opened = await (wantsPart(options) ? openSource : readWhole)(source, options);
  try {
    return await drive(opened, decodeAll(opened, options));
  } catch (error) {
    const { source: standIn, resource } = await fallBack(error, opened, options, options);
    try {
      return { data: driveSync(standIn, resource.read(0, resource.spec.samples)), spec: resource.spec };
    } finally {
      standIn.close();
    }
  } finally {
    opened.close();
  }
}

import type { Samples } from '../dsp/samples.js';
import type { OpenSource } from '../source/byte-source.js';
import { drive } from '../source/drive.js';
import type { Parser } from '../source/input.js';
import { type AudioSource, openSource, readWhole, type SourceOptions } from '../source/open.js';
import type { Expectation } from './containers.js';
import { checkDecodeOptions, type DecodeOptions } from './options.js';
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

/** How to fetch and decode a source. */
export interface LoadOptions extends DecodeOptions, SourceOptions {}

/** Whether the options ask for less than all of a source. */
export function wantsPart({ start, stop, desiredSamples = -1 }: LoadOptions): boolean {
  return start !== undefined || stop !== undefined || desiredSamples >= 0;
}

/** Fetches and decodes a source: all at once for a whole decode, in ranges for a part. */
export async function decodeSource(source: AudioSource, options: LoadOptions): Promise<Decoded> {
  checkDecodeOptions(options);
  const opened = await (wantsPart(options) ? openSource : readWhole)(source, options);
  try {
    return await drive(opened, decodeAll(opened, options));
  } finally {
    opened.close();
  }
}

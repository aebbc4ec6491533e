import { faadBinary } from '#platform/codecs/aac/binary';
import { AudioError } from '../../common/errors.js';
import { type CoreApi, Engine } from '../engine/engine.js';
import { FAAD_BINARY_SIZE, FAAD_PACKAGE } from './version.js';

/** FAAD2 and the C glue of `@audio/decode-aac`. */
export interface FaadApi extends CoreApi {
  create(): number;
  init(handle: number, config: number, length: number, rateOut: number, channelsOut: number): number;
  /** The address of the interleaved samples, or 0. */
  decode(handle: number, input: number, length: number): number;
  values(): number;
  channels(): number;
  consumed(): number;
}

/** The heap starts small and may grow, which an engine's views would not survive. This makes it 16 MiB at once. */
const EXTRA_HEAP_PAGES = 224;

/** Where the code loads the flag "dynamic range control is present", for pairs and for single channels. */
const DRC_FLAG_LOADS = [6836, 10824];
/** `drop`, `i32.const 0`. */
const LOAD_FALSE = [0x1a, 0x41, 0x00];

/**
 * This build applies a broadcaster's dynamic range control, which changes the level by up to 30 dB, and has no switch
 * for it. ffmpeg gives the audio as it was encoded, so the copy in memory is made to overlook the flag.
 */
function withoutCompression(binary: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  for (const offset of DRC_FLAG_LOADS) binary.set(LOAD_FALSE, offset);
  return binary;
}

/** The one instance that all AAC decoders share. */
export const engine = new Engine<FaadApi>({
  load() {
    const binary = faadBinary();
    if (binary?.length === FAAD_BINARY_SIZE) return new WebAssembly.Module(withoutCompression(binary));
    throw new AudioError(
      'MISSING_CODEC',
      `AAC needs an optional package (GPL-2.0), in exactly this version. Install it with: npm install ${FAAD_PACKAGE}`,
    );
  },
  imports: {},
  bind({ g, h, i, k, m, n, o, p, r }) {
    (g as WebAssembly.Memory).grow(EXTRA_HEAP_PAGES);
    return {
      memory: g,
      start: h,
      malloc: i,
      create: k,
      init: m,
      decode: n,
      values: o,
      channels: p,
      consumed: r,
    } as FaadApi;
  },
});

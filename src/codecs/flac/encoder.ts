import type * as LibFlac from 'libflacjs/dist/libflac.js';
import { checkChoice, checkInteger } from '../../common/arguments.js';
import { Quantizer } from '../../dsp/quantizer.js';
import { bigEndian, concatenate } from '../../formats/file-bytes.js';
import { checkChannels, checkIntegersHaveDepth, checkNoNaN, unsupportedRate } from '../encoding/checks.js';
import { withEncoder } from '../encoding/with-encoder.js';
import { blocksOf, frameCount, type Wave } from '../encoding/wave.js';

/** How a FLAC file is written. */
export interface FlacOptions {
  /** Bits a sample. Default 16. */
  bitDepth?: 8 | 12 | 16 | 20 | 24;
  /** From 0 (fastest) to 8 (smallest). Default 5. */
  compressionLevel?: number;
}

type Flac = Omit<typeof LibFlac, 'default'>;

/** A frame header holds a rate in 16 bits, as hertz or as tens of hertz. */
const MAX_RATE_FIELD = 0xffff;
/** Where STREAMINFO's fields lie in the file. */
const FRAME_SIZES_OFFSET = 12;
const MD5_OFFSET = 26;

async function loadLibFlac(): Promise<Flac> {
  const flac = (await import('#vendor/libflac-encoder')).library as unknown as Flac;
  if (!flac.isReady()) await new Promise((resolve) => flac.on('ready', resolve));
  return flac;
}

function encode(flac: Flac, pcm: Wave, bitDepth: number, level: number): Uint8Array<ArrayBuffer> {
  const { rate, channels } = pcm;
  const parts: Uint8Array[] = [];
  let info: LibFlac.StreamMetadata | undefined;
  const compression = level as LibFlac.CompressionLevel;
  const encoder = flac.create_libflac_encoder(rate, channels, bitDepth, compression, frameCount(pcm), false);
  try {
    const status = flac.init_encoder_stream(
      encoder,
      (bytes) => void parts.push(bytes),
      (metadata) => void (info = metadata),
    );
    const quantizer = new Quantizer(bitDepth);
    let working = status === 0;
    for (const block of blocksOf(pcm)) {
      working &&= flac.FLAC__stream_encoder_process_interleaved(
        encoder,
        quantizer.process(block, channels, pcm.rate) as Int32Array<ArrayBuffer>,
        block.length / channels,
      );
    }
    if (!working || !flac.FLAC__stream_encoder_finish(encoder) || !info) {
      throw new Error(`status ${status}, state ${flac.FLAC__stream_encoder_get_state(encoder)}`);
    }
  } finally {
    flac.FLAC__stream_encoder_delete(encoder);
  }

  // libFLAC knows these only at the end, and cannot seek back in our output to write them.
  const file = concatenate(parts);
  if (pcm.data.length > 0) {
    file.set([...bigEndian(info.min_framesize, 3), ...bigEndian(info.max_framesize, 3)], FRAME_SIZES_OFFSET);
  }
  file.set(
    Array.from(info.md5sum.matchAll(/../g), ([hex]) => parseInt(hex, 16)),
    MD5_OFFSET,
  );
  return file;
}

/** A FLAC file, with its length and MD5. */
export async function pcmToFlac(pcm: Wave, options: FlacOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  const bitDepth = checkChoice('bitDepth', options.bitDepth ?? 16, [8, 12, 16, 20, 24]);
  const level = checkInteger('compressionLevel', options.compressionLevel ?? 5, 0, 8);
  const rate = checkInteger('rate', pcm.rate, 1);
  if (rate > MAX_RATE_FIELD && (rate % 10 !== 0 || rate / 10 > MAX_RATE_FIELD)) {
    throw unsupportedRate('FLAC', `at most ${MAX_RATE_FIELD}, or a multiple of 10 up to ${MAX_RATE_FIELD * 10},`, rate);
  }
  checkChannels('FLAC', pcm, [1, 2, 3, 4, 5, 6, 7, 8]);
  checkIntegersHaveDepth(pcm, options);
  checkNoNaN(pcm.data, pcm.channels);
  return withEncoder('libflacjs', loadLibFlac, (flac) => encode(flac, pcm, bitDepth, level));
}

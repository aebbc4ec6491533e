import { NO_BYTES } from '../../common/bytes.js';
import { unsupported } from '../../common/errors.js';
import type { Input, Parser } from '../../source/input.js';
import { type Bitstream, holdsConfiguration } from '../bitstream.js';
import { pointBefore } from '../seek/scan.js';
import type { SoundEntry } from './pcm-entry.js';
import { bitstreamOf, blockCodingOf, configurationOf, signatureOf } from './sample-entry.js';
import { offsetOf, type SampleTable, withBlockBytes } from './sample-table.js';
import type { Mp4Stream } from './stream.js';

/** Opus has two header packets, and Android adds one of its own. */
const MAX_CONFIG_SAMPLES = 3;

/** How one part of a track is coded. */
export interface Mp4Coding {
  entry: SoundEntry;
  bitstream: Bitstream;
  /** The decoded samples in `codec.blockBytes` bytes, if the codec has such blocks. */
  blockSamples?: number;
  /** Decoded samples in one unit of the track's time scale. */
  scale: number;
  /** The decoded samples of the first packet. */
  firstDuration: number;
}

/** The entry with this number. Writers that have only one do not always number it properly. */
export const entryOf = ({ entries }: Pick<Mp4Stream, 'entries'>, number = 1): SoundEntry =>
  entries[number - 1] ?? entries[0];

/** A sample's bytes, if it has any and they are all there. */
function* readSample(input: Input, table: SampleTable | undefined, sample: number): Parser<Uint8Array | undefined> {
  if (!table || sample >= table.count) return undefined;
  const [offset, size] = [offsetOf(table, sample), table.sizeOf(sample)];
  const packet = offset + size <= input.size ? yield* input.read(offset, size) : undefined;
  return size > 0 && packet?.length === size ? packet : undefined;
}

/** How many of a track's first samples only repeat its configuration. */
export function* countConfigSamples(input: Input, entry: SoundEntry, table: SampleTable | undefined): Parser<number> {
  let count = 0;
  for (const configuration = configurationOf(entry); configuration && count < MAX_CONFIG_SAMPLES; count++) {
    if (!holdsConfiguration((yield* readSample(input, table, count)) ?? NO_BYTES, configuration)) break;
  }
  return count;
}

/** The coding of the part that starts with `sample`, which `entry` describes. */
export function* codingAt(
  stream: Mp4Stream,
  entry: SoundEntry,
  table: SampleTable | undefined,
  sample: number,
): Parser<Mp4Coding> {
  const { context } = stream.movie;
  const blocks = blockCodingOf(entry);
  const packet = yield* readSample(context.input, table && withBlockBytes(table, blocks?.codec.blockBytes), sample);
  const bitstream = bitstreamOf(entry, packet, context);
  const scale = bitstream.codec.rate / stream.timescale;
  const firstDuration = bitstream.blockSize(packet ?? NO_BYTES) ?? Math.round((table?.durations.usual || 0) * scale);
  return { entry, bitstream, blockSamples: blocks && (blocks.blockSamples ?? 1), scale, firstDuration };
}

/** The first sample from `from` on that is described otherwise than `coding`, and its entry. */
export function nextChange(
  stream: Mp4Stream,
  coding: Mp4Coding,
  table: SampleTable,
  from: number,
): { sample: number; entry: SoundEntry } | undefined {
  const { descriptions } = table;
  for (
    let i = pointBefore(descriptions, from);
    i < descriptions.length && descriptions[i].position < table.count;
    i++
  ) {
    const entry = entryOf(stream, descriptions[i].number);
    if (entry === coding.entry || signatureOf(entry) === signatureOf(coding.entry)) continue;
    // QuickTime counts the samples of ADPCM in another unit.
    if ((entry.type === 'ima4') !== (coding.entry.type === 'ima4')) {
      throw unsupported(`An MP4 track that changes part-way from '${coding.entry.type}' to '${entry.type}'`);
    }
    return { sample: Math.max(from, descriptions[i].position), entry };
  }
  return undefined;
}

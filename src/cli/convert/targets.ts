import { extname } from 'node:path';
import { type AacOptions, pcmToAac } from '../../codecs/aac/encoder.js';
import { type FlacOptions, pcmToFlac } from '../../codecs/flac/encoder.js';
import { type Mp3Options, pcmToMp3 } from '../../codecs/mpeg/encoder.js';
import type { Wave } from '../../codecs/encoding/wave.js';
import { WavWriter } from '../../codecs/pcm/encoder.js';
import { pcmToVorbis } from '../../codecs/vorbis/encoder.js';
import { AudioError } from '../../common/errors.js';
import { usualSpeakers } from '../../common/speakers.js';
import type { Samples } from '../../dsp/samples.js';
import { wavFormat, type WavOptions } from '../../formats/wav/write.js';
import type { AudioSpec } from '../../resource/spec.js';
import type { Chunks } from '../output.js';
import { Selection } from '../selection.js';
import { usageError, type Warnings } from '../terminal.js';
import { counted } from '../wording.js';
import { npyHeader } from './npy.js';

/** The flags that go to an encoder, which checks their values. */
export type EncoderFlags = WavOptions & FlacOptions & Mp3Options & AacOptions;

/** A format that `convert` writes. */
export interface Target {
  /** Its name, then other extensions and names for it. */
  names: string[];
  flags: (keyof EncoderFlags)[];
  encode(selection: Selection, flags: EncoderFlags, warnings: Warnings): Chunks;
}

/** From this many values on, decoding takes longer than finding out first whether the encoder takes the settings. */
const LONG_VALUES = 2 ** 22;

/** Finds the samples that an encoder cannot store as they are. */
class RangeWatch {
  private seen = 0;
  private beyond = 0;

  constructor(private readonly selection: Selection) {}

  add(values: Samples): void {
    if (values instanceof Int32Array) return;
    for (let i = 0; i < values.length; i++) {
      if (Math.abs(values[i]) <= 1) continue;
      if (Number.isNaN(values[i])) throw this.notANumber(this.seen + i);
      this.beyond++;
    }
    this.seen += values.length;
  }

  warnOfClipping(warnings: Warnings): void {
    if (this.beyond === 0) return;
    warnings.add(`clipped ${counted(this.beyond, 'sample')} beyond full scale. WAV with --float and .npy keep them`);
  }

  private notANumber(index: number): AudioError {
    const { resource, source } = this.selection;
    const sample = Math.floor(index / resource.spec.channels);
    return new AudioError('CORRUPT', `sample ${sample} is NaN, which only .npy can hold`, { source: source.name });
  }
}

/** The least of `depths` that keeps all of the input's bits, or else the largest. Lossy input gets 16. */
function depthFor<const Depth extends number>({ bitDepth = 16 }: AudioSpec, depths: readonly Depth[]): Depth {
  return depths.find((depth) => depth >= bitDepth) ?? depths[depths.length - 1];
}

async function* encodeWav(selection: Selection, flags: EncoderFlags, warnings: Warnings): Chunks {
  const { spec, storedRate } = selection.resource;
  const storesFloats = spec.codec.startsWith('pcm_f');
  const float = flags.float ?? (storesFloats && flags.bitDepth === undefined);
  const bitDepth = flags.bitDepth ?? (float ? 32 : depthFor(spec, [16, 24, 32]));
  const format = wavFormat(spec.rate, spec.channels, { float, bitDepth }, spec.channelLayout);
  const writer = new WavWriter(format, spec.samples);
  // A float32 has 24 bits, so 32-bit integers are copied as they are.
  const isUnmixed = spec.rate === storedRate && !selection.options.mono;
  if (isUnmixed && spec.bitDepth === 32 && bitDepth === 32 && !storesFloats && !float) {
    selection = await Selection.open(selection.source, { ...selection.options, dtype: 'int32' });
  }
  const watch = new RangeWatch(selection);
  yield writer.header();
  for await (const piece of selection.pieces()) {
    watch.add(piece);
    yield writer.encode(piece);
  }
  yield writer.padding(spec.samples);
  if (!float) watch.warnOfClipping(warnings);
}

async function* encodeNpy(selection: Selection): Chunks {
  const { samples, channels } = selection.resource.spec;
  yield npyHeader(samples, channels);
  for await (const piece of selection.pieces()) yield new Uint8Array(piece.slice().buffer);
}

/** The compressed formats are written with the usual speakers. Surrounds at the side or at the back are much the same. */
function warnOfLostSpeakers({ channels, channelLayout }: AudioSpec, warnings: Warnings): void {
  const [stated, usual] = [channelLayout, usualSpeakers(channels)].map((speakers) => speakers?.join(' '));
  if (channels === 1 || !stated || stated.replace(/S(?=[LR])/g, 'B') === usual?.replace(/S(?=[LR])/g, 'B')) return;
  warnings.add(`the speakers ${stated} are written as ${usual}. WAV keeps them`);
}

/** Adapts an encoder that takes all the samples at once. */
function whole(encode: (pcm: Wave, flags: EncoderFlags, spec: AudioSpec) => Promise<Uint8Array>): Target['encode'] {
  return async function* (selection, flags, warnings) {
    const { spec } = selection.resource;
    const { rate, channels, samples } = spec;
    if (samples * channels >= LONG_VALUES) await encode({ data: new Float32Array(0), rate, channels }, flags, spec);
    const data = await selection.whole();
    const watch = new RangeWatch(selection);
    watch.add(data);
    yield await encode({ data, rate, channels }, flags, spec);
    watch.warnOfClipping(warnings);
    warnOfLostSpeakers(spec, warnings);
  };
}

const TARGETS: Target[] = [
  { names: ['wav', 'wave'], flags: ['bitDepth', 'float'], encode: encodeWav },
  {
    names: ['flac'],
    flags: ['bitDepth', 'compressionLevel'],
    encode: whole((pcm, flags, spec) => pcmToFlac(pcm, { bitDepth: depthFor(spec, [16, 24]), ...flags })),
  },
  { names: ['mp3'], flags: ['bitrate', 'quality'], encode: whole(pcmToMp3) },
  { names: ['ogg', 'oga', 'vorbis'], flags: ['bitrate', 'quality'], encode: whole(pcmToVorbis) },
  { names: ['m4a', 'mp4', 'm4b'], flags: ['bitrate'], encode: whole(pcmToAac) },
  { names: ['npy'], flags: [], encode: encodeNpy },
];

/** The format that `--format` or else the output's extension names. Flags for other formats are refused. */
export function targetFor(output: string, flags: EncoderFlags & { format?: string }): Target {
  const name = (flags.format ?? extname(output)).replace(/^\./, '').toLowerCase();
  if (name === 'aac') throw usageError('AAC is written in an M4A file. End its name with .m4a, or give --format m4a');
  const target = TARGETS.find(({ names }) => names.includes(name));
  if (!target) {
    const problem = name ? `"${name}" is not a format that can be written` : 'the output has no extension';
    throw usageError(`${problem}. Choose with --format from ${TARGETS.map(({ names }) => names[0]).join(', ')}`);
  }
  const stray = TARGETS.flatMap((other) => other.flags).find((flag) => flag in flags && !target.flags.includes(flag));
  if (stray) throw usageError(`--${stray.replace(/[A-Z]/, '-$&').toLowerCase()} does not apply to ${name}`);
  return target;
}

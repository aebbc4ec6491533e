import { loadCodecs } from '../../codecs/registry.js';
import { checkChoice, checkInteger, checkOptions } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import type { Loop } from '../../formats/format.js';
import { ReadableResource } from '../../resource/resource.js';
import type { OpenSource } from '../../source/byte-source.js';
import { drive } from '../../source/drive.js';
import { type AudioSource, openSource, type SourceOptions } from '../../source/open.js';
import { resolveSourceOptions } from '../../source/options.js';
import type { AudioBlock } from '../block.js';
import { checkStreamOptions } from './live-decoder.js';
import type { StreamDecodeOptions } from './options.js';

/** What {@link play} plays. With `track: 'all'`, tracks may differ in rate and channels. */
export interface PlayOptions extends StreamDecodeOptions, SourceOptions {
  /** How many more times each track's loop plays before the track runs to its end. Default 0; `Infinity` never ends. */
  loops?: number;
  /** The span to repeat, in the file's own samples. Default: the file's first loop points, or else the whole track. */
  loop?: Loop;
  /** `'rising'` (default) counts positions and timestamps on through loops and tracks; `'restart'` gives the track's own. */
  positions?: 'rising' | 'restart';
  /** The most frames in a block. Default 4096. */
  blockFrames?: number;
}

/**
 * Plays a whole file, URL or `Blob` as a stream of blocks, with a choice of tracks and with loops.
 *
 * @example
 * const threeTimes = tfio.stream.play('speech.wav', { loops: 2 });
 */
export function play(source: AudioSource, options: PlayOptions = {}): ReadableStream<AudioBlock> {
  checkPlayOptions(options);
  const cancellation = new AbortController();
  const signal = AbortSignal.any([cancellation.signal, ...(options.signal ? [options.signal] : [])]);
  const blocks = playTracks(source, { ...options, signal });
  return new ReadableStream<AudioBlock>(
    {
      async pull(controller) {
        const { done, value } = await blocks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      async cancel() {
        // The generator cannot return while it waits for a stalled source.
        cancellation.abort();
        await blocks.return();
      },
    },
    { highWaterMark: 0 },
  );
}

function checkPlayOptions(options: PlayOptions): void {
  checkStreamOptions(options);
  resolveSourceOptions(options);

  const { loops = 0, loop = { start: 0 }, positions = 'rising', blockFrames = 1 } = options;
  if (loops !== Infinity) checkInteger('loops', loops, 0);
  checkOptions(loop, 'loop');
  checkInteger('loop.start', loop.start, 0);
  if (loop.stop !== undefined) checkInteger('loop.stop', loop.stop, loop.start + 1);
  checkChoice('positions', positions, ['rising', 'restart']);
  checkInteger('blockFrames', blockFrames, 1);
}

async function* playTracks(input: AudioSource, options: PlayOptions): AsyncGenerator<AudioBlock, void> {
  const { loops = 0, blockFrames = 4096 } = options;
  const restarts = options.positions === 'restart';
  await loadCodecs();
  const source = await openSource(input, options);
  const elapsed = { frames: 0, seconds: 0 };
  try {
    for await (const { resource, loop } of tracksOf(source, options)) {
      const { rate, channels, samples } = resource.spec;
      let played = 0;
      for (const [start, stop] of spans(samples, loop, loops)) {
        for (let at = start; at < stop; at += blockFrames) {
          const { lossesMet } = resource;
          const data = (await drive(source, resource.read(at, Math.min(stop, at + blockFrames)))) as Float32Array;
          const position = restarts ? at : elapsed.frames + played;
          const timestamp = restarts ? at / rate : elapsed.seconds + played / rate;
          const jumps = restarts && at === start && elapsed.frames + played > 0;
          const discontinuous = jumps || resource.lossesMet > lossesMet;
          played += data.length / channels;
          yield { data, channels, rate, position, timestamp, discontinuous };
        }
      }
      elapsed.frames += played;
      elapsed.seconds += played / rate;
    }
  } finally {
    source.close();
  }
}

/** Each track to play, with its loop in the resource's own rate. */
async function* tracksOf(
  source: OpenSource,
  options: PlayOptions,
): AsyncGenerator<{ resource: ReadableResource; loop: Loop }> {
  const count =
    options.track === 'all'
      ? (await drive(source, ReadableResource.info(source, { ...options, onWarning() {} }))).tracks.length
      : 0;
  for (const track of count > 0 ? Array(count).keys() : [options.track]) {
    const resource = await drive(source, ReadableResource.open(source, { ...options, track }));
    try {
      const { start, stop = Infinity } = options.loop ?? resource.loops[0] ?? { start: 0 };
      const scale = resource.spec.rate / resource.storedRate;
      yield { resource, loop: { start: Math.round(start * scale), stop: Math.round(stop * scale) } };
    } finally {
      resource.close();
    }
  }
}

/** The spans of a track in playing order: up to the loop's end, the loop again and again, and on to the track's end. */
function* spans(samples: number, loop: Loop, repeats: number): Generator<[number, number]> {
  const stop = Math.min(samples, loop.stop ?? samples);
  if (repeats > 0 && loop.start >= stop) {
    throw new AudioError(
      'INVALID_ARGUMENT',
      `The loop from sample ${loop.start} is empty in a track of ${samples} samples`,
    );
  }
  for (let pass = 0; pass <= repeats; pass++) yield [pass === 0 ? 0 : loop.start, pass === repeats ? samples : stop];
}

import { checkCallback, checkNumber, checkOptionNames } from '../../common/arguments.js';
import type { AudioError } from '../../common/errors.js';
import { checkLimit, type Limits, resolveLimits } from '../../common/limits.js';
import { usualSpeakers } from '../../common/speakers.js';
import { warnByDefault } from '../../common/warnings.js';
import { canMixInto, checkChannels } from '../../dsp/channel-mixer.js';
import { type AudioBlock, speakersField } from '../block.js';
import { checkRate } from '../checks.js';
import { type MixGrid, MixerInput, type MixerInputOptions } from './mixer-input.js';

/** What a mix gives. */
export interface MixerOptions {
  /** The output's rate in Hz. By default the highest that the inputs start with. */
  rate?: number;
  /** The output's channels. By default the most that the inputs start with. */
  channels?: number;
  /** Seconds in each block, rounded to whole frames. Default 0.02. */
  blockDuration?: number;
  /** The time at which the output starts, or `'first'` for that of the earliest input. Default 0. */
  start?: number | 'first';
  /** `gapSeconds` bounds a silence in all inputs at once. */
  limits?: Partial<Limits>;
  /** Called the first time that each input has audio left out for being late. By default a process warning. */
  onWarning?: (warning: AudioError) => void;
}

/** The names in {@link MixerOptions}. */
export const MIXER_OPTIONS = ['rate', 'channels', 'blockDuration', 'start', 'limits', 'onWarning'];

/** The synchronous core of `stream.mix`. Each input frame goes to the output frame nearest its time. */
export class Mixer {
  /** Seconds in each block, as asked for. */
  readonly blockDuration: number;
  private readonly rate?: number;
  private readonly channels?: number;
  private readonly start?: number;
  private readonly limits: Readonly<Limits>;
  private readonly warn: MixGrid['warn'];
  private inputs: MixerInput[] = [];
  private grid?: MixGrid;

  /** Checks the options. */
  constructor(options: MixerOptions = {}) {
    checkOptionNames(options, MIXER_OPTIONS);
    if (options.rate !== undefined) this.rate = checkRate('rate', options.rate);
    if (options.channels !== undefined) this.channels = checkChannels('channels', options.channels);
    if (options.start !== 'first') this.start = checkNumber('start', options.start ?? 0);
    this.blockDuration = checkNumber('blockDuration', options.blockDuration ?? 0.02, 1e-6, 60);
    this.limits = resolveLimits(options.limits);
    this.warn = checkCallback('onWarning', options.onWarning ?? warnByDefault);
  }

  /** Seconds of output so far. */
  get duration(): number {
    return this.grid ? this.grid.position / this.grid.rate : 0;
  }

  /** True if some input has all that it needs for the next block, and has audio to come. */
  get hasAudio(): boolean {
    return this.inputs.some((input) => !input.starved && (input.span ?? input.opening) !== undefined);
  }

  /** A new input. It can join at any time. */
  add(options: MixerInputOptions = {}): MixerInput {
    const input = new MixerInput(options);
    if (this.grid) input.attach(this.grid);
    this.inputs.push(input);
    return input;
  }

  /** Takes an input out at once, with whatever it has not played. */
  remove(input: MixerInput): void {
    input.ended = true;
    this.inputs = this.inputs.filter((other) => other !== input);
  }

  /**
   * The next block, unless an input is starved or none has audio left. With `force`, starved inputs count as silent
   * and the block is marked discontinuous. The block is short only where the last input ends.
   */
  pull(force = false): AudioBlock | undefined {
    if (force || !this.starved) this.begin();
    const { grid, starved } = this;
    this.inputs = this.inputs.filter((input) => !input.ended || (input.span ?? input.opening));
    if (!grid || (starved && !force) || this.inputs.length === 0) return undefined;
    const { rate, channels, position } = grid;
    let frames = grid.blockFrames;
    if (!starved) {
      const spans = this.inputs.flatMap((input) => input.span ?? []);
      const gap = (Math.min(...spans.map(({ from }) => from)) - position) / rate;
      checkLimit(this.limits, 'gapSeconds', gap, "the mix's silence in seconds (see its option start: 'first')");
      frames = Math.min(frames, Math.max(...spans.map(({ to }) => to)) - position);
    }
    const data = new Float32Array(frames * channels);
    let discontinuous = false;
    for (const input of this.inputs) discontinuous = input.addTo(data, grid) || discontinuous;
    grid.position += frames;
    const speakers = speakersField(grid.statesSpeakers ? grid.speakers : undefined);
    return { data, channels, ...speakers, rate, position, timestamp: grid.start + position / rate, discontinuous };
  }

  /** @internal Settles the output's rate, channels and start from the inputs so far. True if this call did so. */
  begin(): boolean {
    if (this.grid) return false;
    const openings = this.inputs.flatMap((input) => input.opening ?? []);
    if (openings.length === 0) return false;
    const times = openings.flatMap(({ time }) => time ?? []);
    const rate = this.rate ?? Math.max(...openings.map((opening) => opening.rate));
    const channels = this.channels ?? Math.max(...openings.map((opening) => opening.channels));
    const stated = openings.flatMap(({ channelLayout }) => (channelLayout ? [channelLayout] : []));
    this.grid = {
      rate,
      channels,
      speakers:
        stated.find((speakers) => speakers.length === channels && canMixInto(speakers)) ?? usualSpeakers(channels),
      statesSpeakers: stated.length > 0,
      start: this.start ?? (times.length > 0 ? Math.min(...times) : 0),
      position: 0,
      blockFrames: Math.max(1, Math.round(this.blockDuration * rate)),
      limits: this.limits,
      warn: this.warn,
    };
    for (const input of this.inputs) input.attach(this.grid);
    return true;
  }

  private get starved(): boolean {
    return this.inputs.some((input) => input.starved);
  }
}

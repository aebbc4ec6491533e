import { checkCallback, checkChoice, checkNumber } from '../../common/arguments.js';
import { AudioError } from '../../common/errors.js';
import { warnByDefault } from '../../common/warnings.js';
import { BlockResampler } from '../block-resampler.js';
import type { AudioBlock } from '../block.js';
import { checkRate, checkSeconds, checkSignal } from '../checks.js';
import { Wakeup } from '../clock.js';
import { ioError } from '../failures.js';
import type { Supply } from '../pulled.js';
import { Timeline } from '../timeline.js';
import { captureNode } from './worklet.js';

/** Options of `stream.fromMediaStream`. */
export interface CaptureOptions {
  /** Resamples to this rate in Hz. By default blocks have the rate of the browser's audio, usually 48,000. */
  rate?: number;
  /** Mixes the channels down to one. */
  mono?: boolean;
  /** Seconds in each block. Default 0.02. */
  blockDuration?: number;
  /** Seconds of audio that may wait to be read. Beyond that the oldest is dropped, and the next block marked. Default 10. */
  bufferDuration?: number;
  /** Told of the first audio that is dropped, and if the browser holds capture back. By default a console warning. */
  onWarning?: (warning: AudioError) => void;
  /** Stops the capture, and fails the stream with an `IO` error whose `cause` is the signal's reason. */
  signal?: AbortSignal;
}

/** The names in {@link CaptureOptions}. */
export const CAPTURE_OPTIONS = ['rate', 'mono', 'blockDuration', 'bufferDuration', 'onWarning', 'signal'];

/** A track that its owner stops sends no event, so a waiting reader looks at it this often, in seconds. */
const POLL_INTERVAL = 0.25;
/** A context that has not started after this many seconds is waiting for the user. */
const START_PATIENCE = 3;

/** Queues the audio of a media track, which unlike other sources cannot be held back. */
export class Capture implements Supply<AudioBlock> {
  private readonly blockDuration: number;
  private readonly maxBlocks: number;
  private readonly warn: (warning: AudioError) => void;
  private readonly options: CaptureOptions;
  private readonly resampler = new BlockResampler();
  private readonly changed = new Wakeup();
  private readonly queue: AudioBlock[] = [];
  private ready: AudioBlock[] = [];
  private track?: MediaStreamTrack;
  private context?: AudioContext;
  private element?: HTMLAudioElement;
  private readonly timeline = new Timeline();
  private hasDropped = false;
  private isStopped = false;

  /** A track that is `owned` is stopped with the stream, and must not end before it. */
  constructor(
    private readonly open: () => Promise<MediaStreamTrack>,
    private readonly owned: boolean,
    options: CaptureOptions,
  ) {
    this.options = { ...options };
    if (options.rate !== undefined) checkRate('rate', options.rate);
    checkChoice('mono', options.mono ?? false, [true, false]);
    checkSignal(options.signal);
    this.blockDuration = checkNumber('blockDuration', options.blockDuration ?? 0.02, 0.001, 60);
    this.maxBlocks = Math.max(1, checkSeconds('bufferDuration', options.bufferDuration ?? 10) / this.blockDuration);
    this.warn = checkCallback('onWarning', options.onWarning ?? warnByDefault);
    if (typeof AudioWorkletNode === 'undefined') {
      const reason = 'Capturing audio needs AudioWorklet, which browsers give to pages on HTTPS or localhost';
      throw new AudioError('UNSUPPORTED', reason);
    }
  }

  start(fail: (error: unknown) => void): void {
    this.connect(fail).catch((cause) => fail(ioError('The audio cannot be captured', cause)));
  }

  async next(): Promise<AudioBlock | undefined> {
    while (this.ready.length === 0 && !this.isStopped) {
      const block = this.queue.shift();
      if (block) this.ready = this.resampler.push(block, this.options.rate ?? block.rate);
      else if (this.track?.readyState !== 'ended') await this.changed.wait(POLL_INTERVAL);
      else if ((this.ready = this.resampler.flush()).length > 0) break;
      else if (this.owned) throw new AudioError('IO', 'The microphone was unplugged, or its permission withdrawn');
      else break;
    }
    return this.ready.shift();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.changed.notify();
    if (this.owned) this.track?.stop();
    if (this.element) this.element.srcObject = null;
    const { context } = this;
    this.context = undefined;
    await context?.close();
  }

  private async connect(fail: (error: unknown) => void): Promise<void> {
    const track = (this.track = await this.open());
    // The stream may have been cancelled while the browser was asking for permission.
    if (this.isStopped) return this.stop();
    const context = (this.context = new AudioContext());
    const rate = context.sampleRate;
    const channels = this.options.mono ? 1 : track.getSettings().channelCount || 2;
    const node = await captureNode(context, channels, Math.round(this.blockDuration * rate));
    if (this.isStopped) return;
    node.onprocessorerror = () => fail(new AudioError('IO', 'The capture worklet failed'));
    node.port.onmessage = ({ data }) => track.readyState === 'live' && this.enqueue(data, channels, rate);
    const srcObject = new MediaStream([track]);
    // Chromium gives Web Audio only silence for the far end of a call, unless an element has its track too.
    if (!this.owned) this.element = Object.assign(new Audio(), { muted: true, srcObject });
    // Some browsers run only the nodes that lead to the loudspeaker.
    context.createMediaStreamSource(srcObject).connect(node).connect(context.destination);
    const reason = 'The browser holds audio back until the page has been clicked. Start the capture from a click';
    const timer = setTimeout(() => this.isStopped || this.warn(new AudioError('IO', reason)), 1000 * START_PATIENCE);
    await context.resume().finally(() => clearTimeout(timer));
  }

  private enqueue(data: Float32Array, channels: number, rate: number): void {
    const { queue } = this;
    queue.push({ data, channels, rate, ...this.timeline.place(data.length / channels, rate), discontinuous: false });
    this.changed.notify();
    if (queue.length <= this.maxBlocks) return;
    queue.shift();
    queue[0].discontinuous = true;
    if (this.hasDropped) return;
    this.hasDropped = true;
    this.warn(new AudioError('LIMIT', 'Captured audio was dropped, as it was not read in time. Raise bufferDuration'));
  }
}

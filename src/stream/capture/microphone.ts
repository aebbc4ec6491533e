import { checkChoice, checkOptionNames, invalidArgument } from '../../common/arguments.js';
import { AudioError, messageOf } from '../../common/errors.js';
import type { AudioBlock } from '../block.js';
import { pulledStream } from '../pulled.js';
import { Capture, CAPTURE_OPTIONS, type CaptureOptions } from './capture.js';

/** Options of `stream.microphone`. The browser's processing changes what a model hears, so it is off by default. */
export interface MicrophoneOptions extends CaptureOptions {
  /** One that `navigator.mediaDevices.enumerateDevices()` lists. By default the user's choice. */
  deviceId?: string;
  /** True to have the browser remove the sound of its own loudspeaker. */
  echoCancellation?: boolean;
  /** True to have the browser remove steady noise. */
  noiseSuppression?: boolean;
  /** True to have the browser even out the level. */
  autoGainControl?: boolean;
}

/** The part of a browser's `MediaStream` that `fromMediaStream` uses. */
export interface MediaStreamLike {
  /** Its audio tracks. */
  getAudioTracks(): unknown[];
}

const PROCESSING = ['echoCancellation', 'noiseSuppression', 'autoGainControl'] as const;

/** By the name of the `DOMException`. */
const REFUSALS: Record<string, string> = {
  NotAllowedError: "Permission to use the microphone was refused. Allow it in the browser's settings for this site",
  NotFoundError: 'No microphone was found. Connect one',
  OverconstrainedError: 'No microphone was found with that deviceId',
  NotReadableError: 'The microphone cannot be opened. Another program may be using it',
};

/**
 * The microphone as blocks, in a browser. It asks for permission at once, and a refusal or a missing device fails the
 * stream with an `IO` error. Cancelling the stream releases the microphone.
 *
 * @example
 * async function listen() {
 *   for await (const { data } of tfio.stream.microphone({ rate: 16000, mono: true })) console.log(data.length);
 * }
 */
export function microphone(options: MicrophoneOptions = {}): ReadableStream<AudioBlock> {
  checkOptionNames(options, [...CAPTURE_OPTIONS, ...PROCESSING, 'deviceId']);
  const { deviceId } = options;
  if (deviceId !== undefined && typeof deviceId !== 'string') throw invalidArgument('deviceId', 'a string', deviceId);
  const audio: MediaTrackConstraints = deviceId ? { deviceId: { exact: deviceId } } : {};
  for (const name of PROCESSING) audio[name] = checkChoice(name, options[name] ?? false, [true, false]);
  const open = (): Promise<MediaStreamTrack> =>
    navigator.mediaDevices.getUserMedia({ audio }).then(
      (stream) => stream.getAudioTracks()[0],
      (cause) => {
        const reason = REFUSALS[cause?.name] ?? `The microphone cannot be opened: ${messageOf(cause)}`;
        throw new AudioError('IO', reason, { cause });
      },
    );
  return pulledStream(new Capture(open, true, options), options.signal);
}

/**
 * The first audio track of a `MediaStream`, such as a call's or a shared tab's, as blocks. They end when the track does.
 * The track stays yours: cancelling does not stop it.
 *
 * @example
 * const blocksOfCall = (event) => tfio.stream.fromMediaStream(event.streams[0], { rate: 16000, mono: true });
 */
export function fromMediaStream(stream: MediaStreamLike, options: CaptureOptions = {}): ReadableStream<AudioBlock> {
  checkOptionNames(options, CAPTURE_OPTIONS);
  const track = stream?.getAudioTracks?.()[0] as MediaStreamTrack | undefined;
  if (!track) throw invalidArgument('stream', 'a MediaStream with an audio track', stream);
  return pulledStream(new Capture(async () => track, false, options), options.signal);
}

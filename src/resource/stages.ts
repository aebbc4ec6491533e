import { averageChannels, fitChannels } from '../dsp/channels.js';
import type { Samples } from '../dsp/samples.js';
import { borrowFloats, giveBack, PIECE_VALUES } from '../dsp/spares.js';
import type { Parser } from '../source/input.js';
import type { SignalCursor, Signal } from './signal.js';

/** Samples `start` to `stop`, clamped to the signal. */
export function cropped(signal: Signal, start: number, stop: number): Signal {
  const first = Math.min(start, signal.samples);
  return { ...signal, samples: Math.min(stop, signal.samples) - first, open: (at) => signal.open(first + at) };
}

/** One signal after another. They have the same rate and channels. */
export function joined(parts: readonly Signal[]): Signal {
  if (parts.length === 1) return parts[0];
  const { rate, channels } = parts[0];
  return {
    rate,
    channels,
    samples: parts.reduce((sum, part) => sum + part.samples, 0),
    open(start) {
      let part = 0;
      let position = start;
      let cursor: SignalCursor | undefined;
      return {
        *read(out) {
          for (let at = 0; at < out.length;) {
            while (position >= parts[part].samples) {
              position -= parts[part++].samples;
              cursor?.close();
              cursor = undefined;
            }
            const piece = out.subarray(at, at + (parts[part].samples - position) * channels);
            yield* (cursor ??= parts[part].open(position)).read(piece);
            at += piece.length;
            position += piece.length / channels;
          }
        },
        close: () => cursor?.close(),
      };
    },
  };
}

/** Cropped, or padded with zeros, to this length. */
export function withLength(signal: Signal, samples: number): Signal {
  if (samples <= signal.samples) return { ...signal, samples };
  const silence: SignalCursor = {
    *read(out) {
      out.fill(0);
    },
    close() {},
  };
  return joined([signal, { ...signal, samples: samples - signal.samples, open: () => silence }]);
}

/** The mean of the channels. */
export function mono(signal: Signal): Signal {
  return remixed(signal, 1, (input, output) => averageChannels(input, signal.channels, output));
}

/** With extra channels dropped, or the last repeated. */
export function withChannels(signal: Signal, channels: number): Signal {
  return remixed(signal, channels, (input, output) => fitChannels(input, signal.channels, output, channels));
}

function remixed(signal: Signal, channels: number, mix: (input: Samples, output: Samples) => void): Signal {
  if (channels === signal.channels) return signal;
  return {
    ...signal,
    channels,
    open(start) {
      const pieces = new PieceReader(signal, start);
      return {
        *read(out) {
          for (let at = 0; at < out.length;) {
            const piece = yield* pieces.read((out.length - at) / channels, out);
            mix(piece, out.subarray(at, (at += (piece.length / signal.channels) * channels)));
          }
        },
        close: () => pieces.close(),
      };
    },
  };
}

/** Reads a signal into a small buffer that it reuses. */
export class PieceReader {
  /** Frames of the signal that have not been read. */
  left: number;
  private readonly cursor: SignalCursor;
  private readonly channels: number;
  private buffer: Samples = new Float32Array(0);

  constructor(signal: Signal, start: number) {
    this.cursor = signal.open(start);
    this.channels = signal.channels;
    this.left = signal.samples - start;
  }

  /** Up to `frames` frames, in an array of the same type as `like`. */
  *read(frames: number, like: Samples): Parser<Samples> {
    const length = Math.min(frames, this.left, Math.ceil(PIECE_VALUES / this.channels)) * this.channels;
    this.left -= length / this.channels;
    if (this.buffer.length < length)
      this.buffer = like instanceof Int32Array ? new Int32Array(length) : borrowFloats(length);
    const piece = this.buffer.subarray(0, length);
    if (length > 0) yield* this.cursor.read(piece);
    return piece;
  }

  close(): void {
    this.cursor.close();
    giveBack(this.buffer);
    this.buffer = new Float32Array(0);
  }
}

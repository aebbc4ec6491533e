// A worker's part of `tfio pack`: one clip as the bytes of a file.
import { extname } from 'node:path';
import { concatBytes } from '../../common/bytes.js';
import { AudioError } from '../../common/errors.js';
import { formats } from '../../formats/registry.js';
import type { Job } from '../../pool/job.js';
import { openKept } from '../../pool/jobs/kept.js';
import type { RangeOptions } from '../../resource/options.js';
import { type EncoderFlags, targetFor } from '../convert/targets.js';
import { Selection } from '../selection.js';
import { Warnings } from '../terminal.js';

/** What to make of a source. */
export interface PackRequest {
  range?: RangeOptions;
  /** Whether the file goes in as it is, if it can be read without ffmpeg. */
  mayCopy: boolean;
  encoding: EncoderFlags & { format: string };
}

/** A clip's file. */
export interface Packed {
  data: Uint8Array;
  extension: string;
  /** What the encoder had to say. */
  notes: string[];
}

/** Keeps the messages for the main thread, which knows the file's name. */
class Notes extends Warnings {
  override add(message: string): void {
    this.messages.push(message);
  }
}

/** The file's own extension if it names an audio format, by which readers find the audio. */
function extensionOf(name: string, container: string): string {
  const extension = extname(name).slice(1).toLowerCase();
  return formats.some((format) => format.aliases.includes(extension)) && extension ? extension : container;
}

export const job: Job<PackRequest, Packed> = {
  name: 'pack',
  async run(task, given) {
    const { range, mayCopy, encoding } = task.input;
    const options = { ...given, ...range };
    const { source, resource, isStandIn, close } = await openKept(task, options, range !== undefined);
    try {
      const selection = new Selection(source, options, resource);
      const { samples, container } = resource.spec;
      if (range && samples === 0) throw new AudioError('INVALID_ARGUMENT', 'its segment holds no audio');
      if (mayCopy && !isStandIn) {
        // Only decoding finds all damage.
        if (options.strict) for await (const piece of selection.pieces()) void piece;
        const data = concatBytes([await source.read(0, source.size)]);
        return { data, extension: extensionOf(task.name ?? '', container), notes: [] };
      }
      const [target, notes] = [targetFor('', encoding), new Notes()];
      const parts: Uint8Array[] = [];
      for await (const part of target.encode(selection, encoding, notes)) parts.push(new Uint8Array(part));
      return { data: concatBytes(parts), extension: target.names[0], notes: notes.messages };
    } finally {
      close();
    }
  },
};

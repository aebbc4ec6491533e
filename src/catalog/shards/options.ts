import { checkOptions, invalidArgument } from '../../common/arguments.js';
import type { SourceOptions } from '../../source/options.js';
import { checkNames } from '../catalog.js';

/** How to read shards. */
export interface ShardReadOptions extends SourceOptions {
  /** The field that holds the audio: a column, a feature, or in a tar an extension. By default the one that does. */
  audio?: string;
  /** The field of labels. It may also be a key of a tar's `json`, or a path such as `json.speaker.id`. */
  label?: string;
  /** The classes to use, in the order of their labels. Labels that are numbers may also be places in this list. */
  classNames?: readonly string[];
}

/** The names of the options that only shards have. */
export const SHARD_OPTION_NAMES = ['audio', 'label'];

/** Checks the options that name fields and classes. */
export function checkFieldOptions(options: ShardReadOptions): void {
  checkOptions(options);
  for (const name of ['audio', 'label'] as const) {
    const value = options[name];
    if (value !== undefined && (typeof value !== 'string' || !value)) throw invalidArgument(name, 'a name', value);
  }
  checkNames('classNames', options.classNames);
  if (options.classNames && !options.label) throw invalidArgument('label', 'set for classNames', undefined);
}

import { checkChoice, checkOptions } from '../common/arguments.js';

/** Rejects unknown options. One spelt as in Python, such as `hop_length`, would otherwise change features unnoticed. */
export function checkOptionNames(options: object, names: readonly string[]): void {
  checkOptions(options);
  for (const name of Object.keys(options)) checkChoice('the name of each option', name, names);
}

import { checkOutput, writeOutput } from '../output.js';
import { type SelectionFlags, withSelection } from '../selection.js';
import { printJson, Warnings } from '../terminal.js';
import { type EncoderFlags, targetFor } from './targets.js';

type ConvertFlags = SelectionFlags & EncoderFlags & { format?: string };

/** `tfio convert`. */
export async function convert(input: string, output: string, flags: ConvertFlags): Promise<void> {
  checkOutput(output, flags.json);
  const target = targetFor(output, flags);
  const warnings = new Warnings();
  const { rate, channels, samples, duration } = await withSelection(input, flags, warnings, async (selection) => {
    await writeOutput(output, target.encode(selection, flags, warnings));
    return selection.resource.spec;
  });
  const [format] = target.names;
  if (flags.json) printJson({ output, format, rate, channels, samples, duration, warnings: warnings.messages });
}

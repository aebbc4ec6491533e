import { AudioError, messageOf } from '../../common/errors.js';

const NAME = 'tfio-capture';

/** Kept as text, since no bundler then has a file to find. It posts interleaved blocks of a fixed size. */
const PROCESSOR = `
registerProcessor('${NAME}', class extends AudioWorkletProcessor {
  constructor({ processorOptions: { channels, frames } }) {
    super();
    Object.assign(this, { channels, frames, filled: 0, data: new Float32Array(channels * frames) });
  }
  process([input], [[output]]) {
    for (let frame = 0; frame < output.length; frame++) {
      for (let channel = 0; channel < this.channels; channel++) {
        this.data[this.filled++] = input[channel] ? input[channel][frame] : 0;
      }
      if (this.filled < this.data.length) continue;
      this.port.postMessage(this.data, [this.data.buffer]);
      this.data = new Float32Array(this.channels * this.frames);
      this.filled = 0;
    }
    return true;
  }
});`;

/** A node that posts what it hears to its port, `frames` frames at a time, and is itself silent. */
export async function captureNode(context: AudioContext, channels: number, frames: number): Promise<AudioWorkletNode> {
  const url = URL.createObjectURL(new Blob([PROCESSOR], { type: 'text/javascript' }));
  try {
    await context.audioWorklet.addModule(url);
  } catch (cause) {
    const reason = `The capture worklet did not load (${messageOf(cause)}). A Content-Security-Policy must allow blob: in script-src`;
    throw new AudioError('UNSUPPORTED', reason, { cause });
  } finally {
    URL.revokeObjectURL(url);
  }
  const mixing = { channelCount: channels, channelCountMode: 'explicit' } as const;
  return new AudioWorkletNode(context, NAME, {
    ...mixing,
    outputChannelCount: [1],
    processorOptions: { channels, frames },
  });
}

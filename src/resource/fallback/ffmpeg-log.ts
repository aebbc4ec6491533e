/** Lines beyond these are counted as a flood from a broken file, and dropped. */
const MAX_COMPLAINTS = 64;
const MAX_LINE_LENGTH = 300;
/** `[decoder @ 0x55d0] [error] text`, with any number of contexts. Tags are quoted at the level `info`, indented. */
const LINE = /^(?:\[([^\]]+?) @ [^\]]*\] )*\[(info|warning|error|fatal|panic)\] (.*)/;
const LOSS_WARNING = /corrupt|truncat|incomplete|premature|concealing/i;

/** What ffmpeg says on standard error under `-loglevel level+info`. */
export class FfmpegLog {
  /** Its name for the container. */
  container?: string;
  /** Its name for the codec. */
  codec?: string;
  /** The audio tracks of the input. */
  tracks = 0;
  /** Whether it only guessed at the format. */
  isGuess = false;
  private decoder?: string;
  private isPastInput = false;
  private readonly complaints: { context?: string; text: string }[] = [];
  private unfinished = '';

  add(text: string): void {
    const lines = (this.unfinished + text).split(/\r?\n/);
    this.unfinished = (lines.pop() as string).slice(0, MAX_LINE_LENGTH);
    for (const line of lines) this.read(line.slice(0, MAX_LINE_LENGTH));
  }

  /** Why it failed, as far as it said. */
  get failure(): string {
    const texts = [...new Set([...this.complaints.map(({ text }) => text), this.unfinished])].filter(Boolean);
    return texts.slice(-3).join('; ');
  }

  /** The first complaint about the audio. Those of a video decoder, which probing runs, do not count. */
  get damage(): string | undefined {
    const ours = [undefined, this.container, this.codec, this.decoder];
    return this.complaints.find(({ context }) => ours.includes(context) || /^(a?ist|dec|in)[#:]/.test(context ?? ''))
      ?.text;
  }

  private read(line: string): void {
    const [, context, level = 'error', text = line] = LINE.exec(line) ?? [];
    if (level === 'info') return this.readFact(text);
    this.isGuess ||= text.includes('detected only with low score');
    const isComplaint = level === 'warning' ? LOSS_WARNING.test(text) : !/^\s|^$/.test(text);
    // The cache says that a pipe cannot seek, and then reads on to the end instead.
    if (context === 'cache' && text.includes('seekback')) return;
    if (isComplaint && this.complaints.length < MAX_COMPLAINTS) this.complaints.push({ context, text });
  }

  private readFact(text: string): void {
    this.container ??= /^Input #0, (\S+), from/.exec(text)?.[1];
    this.isPastInput ||= text.startsWith('Stream mapping:');
    if (!this.isPastInput && /^ {2,4}Stream #0:\d+\S*: Audio:/.test(text)) this.tracks++;
    const mapping = this.isPastInput && /^ {2}Stream #0:\d+ -> #0:0 \((\w+) \((\w+)\)/.exec(text);
    if (mapping) [, this.codec, this.decoder] = mapping;
  }
}

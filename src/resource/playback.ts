import { channelStarts, type Codec, type Decoder, type Pcm, type Reduction } from '../codecs/codec.js';
import { copyPcm } from '../codecs/copy.js';
import { AudioError } from '../common/errors.js';
import type { CodecConfig, Packet } from '../formats/format.js';
import type { ReportDamage } from './damage.js';

/** Consecutive samples of a track. */
export interface SampleRun {
  /** Where they come from; undefined for silence. Valid until the next call to any decoder. */
  pcm?: Pcm;
  /** The first frame of `pcm` that belongs to the run. */
  from: number;
  frames: number;
  /** Whether they stand in for lost audio, or follow a loss of unknown length. */
  isLoss: boolean;
}

const NO_SAMPLES = new Float32Array(0);
/** After this long, concealment has faded to silence. */
const MAX_CONCEALED_SECONDS = 0.2;

/**
 * Turns placed packets into an unbroken timeline from a given sample on. Pre-roll, gapless trimming and the filling of
 * holes are all here, for every format, for files and live streams alike.
 */
export class Playback {
  private packets: Packet[] = [];
  private nextPacket = 0;
  /** Packets before the start, which only warm the decoder up. */
  private preroll: Packet[] = [];
  /** Where the packets that it is fed must start. */
  prerollStart: number;
  /** The track's first packets, for `Decoder.recall`, and how many more samples belong with them. */
  private readonly opening: Packet[] = [];
  openingLeft: number;
  private decoder?: Decoder;
  /** What is left of the last packet or hole. */
  private rest?: SampleRun;
  /** Where `pause` keeps it. */
  private spare = NO_SAMPLES;
  private lostUntil = -Infinity;
  private concealUntil = -Infinity;
  private followsLoss = false;

  constructor(
    private readonly codec: Codec,
    readonly config: CodecConfig,
    /** The next sample to give. */
    public position: number,
    private readonly report: ReportDamage,
    private readonly conceals = false,
    /** Runs count samples of the full rate all the same. */
    private readonly reduction?: Reduction,
  ) {
    this.prerollStart = position - (codec.preroll?.(config) ?? 0);
    this.openingLeft = codec.opening?.(config) ?? 0;
  }

  /** Takes packets from the start of the track, while `openingLeft` is above zero. `feed` does so by itself. */
  keepOpening(packets: Packet[]): void {
    for (let i = 0; i < packets.length && this.openingLeft > 0; i++) {
      if (packets[i].damage === undefined) this.opening.push({ ...packets[i], data: Uint8Array.from(packets[i].data) });
      this.openingLeft -= Math.max(1, packets[i].duration);
    }
  }

  /** Hands over the next packets. Call it only when `next` has run dry. */
  feed(packets: Packet[]): void {
    this.keepOpening(packets);
    this.packets = packets;
    this.nextPacket = 0;
  }

  /** The next samples, at most `limit` of them; undefined if that takes more packets. */
  next(limit: number): SampleRun | undefined {
    const run = this.rest ?? this.advance();
    if (!run) return undefined;
    this.rest = run.frames > limit ? { ...run, from: run.from + limit, frames: run.frames - limit } : undefined;
    run.frames = Math.min(run.frames, limit);
    this.position += run.frames;
    return run;
  }

  /** Copies the rest of the last packet out of the decoder's memory, before other decoders get to run. */
  pause(): void {
    if (!this.rest?.pcm) return;
    const { pcm } = this.rest;
    const [from, frames] = [this.rest.from, this.rest.frames].map((count) => Math.ceil(count / this.step));
    const channels = pcm.starts.length;
    if (pcm.data === this.spare) return;
    if (this.spare.length < frames * channels) this.spare = new Float32Array(pcm.frames * channels);
    const data = this.spare;
    const integers = pcm.integers && new Int32Array(data.length);
    copyPcm(pcm, from, frames, data, 0);
    if (integers) copyPcm(pcm, from, frames, integers, 0);
    this.rest.pcm = { data, frames, starts: channelStarts(channels, 1), stride: channels, scale: 1, integers };
    this.rest.from = 0;
  }

  close(): void {
    this.decoder?.close?.();
    this.decoder = undefined;
  }

  private get step(): number {
    return this.reduction?.step ?? 1;
  }

  private advance(): SampleRun | undefined {
    for (;;) {
      if (this.position < this.lostUntil) return this.fillLoss();
      const packet = this.packets[this.nextPacket];
      if (!packet) return undefined;
      if (packet.position > this.position && packet.duration > 0) {
        return { from: 0, frames: packet.position - this.position, isLoss: false };
      }
      this.nextPacket++;
      const end = packet.position + packet.duration;
      if (packet.damage !== undefined) this.lose(packet, packet.damage);
      else if (end > this.position && packet.duration > 0) return this.play(packet, end) ?? this.fillLoss();
      else if (this.decoder) this.decode(packet);
      else if (end >= this.prerollStart) this.preroll.push(packet);
    }
  }

  private play(packet: Packet, end: number): SampleRun | undefined {
    if (this.preroll.length > 0) {
      const packets = this.preroll;
      this.preroll = [];
      for (const earlier of this.codec.trimPreroll?.(packets, this.config) ?? packets) this.decode(earlier);
    }
    const isWarm = this.decoder !== undefined;
    const pcm = this.decode(packet);
    if (!pcm) return undefined;
    const frames = pcm.frames * this.step;
    if (frames < packet.duration) {
      if (isWarm) this.lose(packet, `A packet gives ${frames} samples where its container says ${packet.duration}`);
      this.lostUntil = end;
      return undefined;
    }
    if (pcm.damage)
      this.report(`${pcm.damage}. Audio is lost in samples ${Math.max(0, packet.position)} to ${end}`, packet.offset);
    const isLoss = this.followsLoss || pcm.damage !== undefined;
    const run = { pcm, from: this.position - packet.position, frames: end - this.position, isLoss };
    this.followsLoss = false;
    return run;
  }

  private decode(packet: Packet): Pcm | undefined {
    if (!this.decoder) {
      this.decoder = this.codec.createDecoder(this.config, this.reduction);
      const earlier = this.opening.filter(({ position }) => position < packet.position);
      if (earlier.length > 0) this.decoder.recall?.(earlier);
    }
    try {
      return this.decoder.decode(packet);
    } catch (error) {
      if (!(error instanceof AudioError) || error.code !== 'CORRUPT') throw error;
      // Only a libopus-style refusal leaves a decoder fit to conceal; a trap does not.
      if (error.cause) this.close();
      this.lose(packet, error.reason);
      return undefined;
    }
  }

  private lose({ offset, position, duration, isNote, isUnreadable }: Packet, reason: string): void {
    const end = position + duration;
    // A file may be cut off inside its encoder delay.
    if (end > this.position || (duration === 0 ? Math.max(0, position) : position) >= this.position) {
      this.report(duration > 0 ? `${reason}. Silence stands in for samples ${position} to ${end}` : reason, offset);
      this.followsLoss = !isNote && duration === 0;
    }
    if (isNote) return;
    this.lostUntil = end;
    this.concealUntil = position + Math.round(MAX_CONCEALED_SECONDS * this.config.rate);
    this.preroll = [];
    // Starting afresh makes what follows the same wherever decoding began.
    if (!this.conceals || isUnreadable || !this.decoder?.conceal) this.close();
  }

  private fillLoss(): SampleRun {
    const pcm = this.conceals && this.position < this.concealUntil ? this.decoder?.conceal?.() : undefined;
    return { pcm, from: 0, frames: Math.min(this.lostUntil - this.position, pcm?.frames ?? Infinity), isLoss: true };
  }
}

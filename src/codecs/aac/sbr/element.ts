import type { BitReader } from '../../../common/bit-reader.js';
import { AudioError, corrupt } from '../../../common/errors.js';
import type { SbrPayload } from '../core-coder/block.js';
import { readExtensionEnd, StereoParameters } from '../ps/parameters.js';
import { bandsOf, type SbrBands } from './bands.js';
import { Envelopes } from './envelopes.js';
import { readGrid } from './grid.js';
import { readHeader, type SbrHeader } from './header.js';

const EXTENSION_ID_PS = 2;
/** Stereo parameters hold through this many frames without any. After that the programme has turned mono. */
const HELD_STEREO_FRAMES = 8;

/** What the headers so far amount to. */
export interface SbrSetup {
  header: SbrHeader;
  bands: SbrBands;
  /** For each channel, the slot of the track from which its noise counts: the first after the last reset. */
  noiseOrigins: number[];
  /** The same for its sines, which go on through a reset. */
  sineOrigins: number[];
}

/** The SBR data of one single channel or pair, from frame to frame (ISO/IEC 14496-3, 4.4.2.8). */
export class SbrElement {
  setup?: SbrSetup;
  /** Whether the frame in hand can be replicated. If not, the core is only brought to the output's rate. */
  isActive = false;
  channels: Envelopes[] = [];
  stereo?: StereoParameters;
  /** Set while `setup` is that of the track's start, and no header has confirmed it. */
  private isPresumed = false;
  /** Set if a payload did not fit that setup. The header may have changed since the start, and the next will say. */
  private awaitsHeader = false;
  private framesWithoutStereo = 0;

  constructor(
    private readonly channelCount: number,
    /** Twice the core's rate. */
    private readonly rate: number,
    private readonly slots: number,
    private readonly mayHaveStereo: boolean,
  ) {
    this.forget();
  }

  /** Carries on from what another decoder read at the start of the track. */
  presume({ setup, stereo }: SbrElement): void {
    this.setup = setup;
    this.stereo = stereo?.headerAlone(true);
    this.isPresumed = true;
  }

  /** Reads the payload of the track's frame number `index`. If that is damaged, it gives the reason. */
  read(bits: BitReader, { start, end }: SbrPayload, index: number): string | undefined {
    this.isActive = false;
    try {
      bits.position = start;
      if (bits.read(1)) this.takeHeader(readHeader(bits));
      if (!this.setup || this.awaitsHeader) return undefined;
      this.readData(bits, this.setup);
      if (bits.position > end) throw corrupt('An HE-AAC frame is damaged: its envelopes run past their end');
    } catch (error) {
      if (!(error instanceof AudioError)) throw error;
      this.forget();
      this.awaitsHeader = this.isPresumed;
      return this.isPresumed ? undefined : error.reason;
    }
    const { noiseOrigins, sineOrigins } = this.setup;
    this.isActive = !this.isPresumed || this.channels.every(({ isKnown }) => isKnown);
    this.channels.forEach(({ grid }, channel) => {
      noiseOrigins[channel] ??= index * this.slots + grid.borders[0];
      sineOrigins[channel] ??= noiseOrigins[channel];
    });
    return undefined;
  }

  /** Drops the values that later ones may be coded against. */
  private forget(): void {
    this.channels = Array.from({ length: this.channelCount }, () => new Envelopes());
    this.stereo = this.stereo?.headerAlone();
  }

  private takeHeader(header: SbrHeader): void {
    const bands = bandsOf(header, this.rate);
    const isReset = bands.key !== this.setup?.bands.key;
    const { noiseOrigins = [], sineOrigins = [] } = this.setup ?? {};
    if (isReset && this.isPresumed) this.forget();
    this.setup = { header, bands, noiseOrigins: isReset ? [] : noiseOrigins, sineOrigins };
    this.isPresumed = this.awaitsHeader = false;
  }

  /** `sbr_single_channel_element` or `sbr_channel_pair_element`. */
  private readData(bits: BitReader, { header, bands }: SbrSetup): void {
    const { channels, slots } = this;
    const [first, second] = channels;
    if (bits.read(1)) bits.position += 4 * channels.length;
    const isCoupled = channels.length === 2 && bits.read(1) === 1;
    for (const channel of channels) {
      channel.coupled = isCoupled ? [first, second] : undefined;
      channel.grid = isCoupled && channel === second ? first.grid : readGrid(bits, slots);
    }
    for (const channel of channels) channel.readDirections(bits);
    for (const channel of isCoupled ? [first] : channels) {
      for (let band = 0; band < bands.noise.length - 1; band++) {
        const mode = bits.read(2);
        channel.whiten(band, mode);
        if (isCoupled) second.whiten(band, mode);
      }
    }
    for (const channel of channels) {
      channel.readLevels(bits, bands, header.isCoarse);
      if (isCoupled) channel.readFloors(bits, bands);
    }
    if (!isCoupled) for (const channel of channels) channel.readFloors(bits, bands);
    for (const channel of channels) channel.readSines(bits, bands);
    this.framesWithoutStereo++;
    if (bits.read(1)) this.readExtension(bits);
    if (this.framesWithoutStereo > HELD_STEREO_FRAMES) this.stereo = undefined;
  }

  private readExtension(bits: BitReader): void {
    const end = readExtensionEnd(bits);
    if (end > bits.position && bits.read(2) === EXTENSION_ID_PS && this.mayHaveStereo) {
      (this.stereo ??= new StereoParameters(this.slots)).read(bits, end);
      this.framesWithoutStereo = 0;
    }
    bits.position = end;
  }
}

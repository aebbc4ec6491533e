// `ps_data` (ISO/IEC 14496-3, 8.4.2 and 8.5.2): for a few envelopes a frame, how the two channels differ in each band.
import type { BitReader } from '../../../common/bit-reader.js';
import { AudioError, corrupt } from '../../../common/errors.js';
import { type DeltaCodes, readSymbol } from '../huffman.js';
import { COARSE_INTENSITY, COHERENCE, FINE_INTENSITY, OVERALL_PHASE, PHASE_DIFFERENCE } from '../tables/ps-codes.js';

/** By a mode, modulo 3. */
const BAND_COUNTS = [10, 20, 34];
const PHASE_BAND_COUNTS = [5, 11, 17];
/** Modes from this one up have the fine steps for intensity, and the second way of mixing for coherence. */
const SECOND_MODES = 3;
const EXTENSION_ID_PHASES = 0;

/** The quantised parameters that hold at the end of a span of slots. What was not sent is empty, and counts as zeros. */
export interface StereoEnvelope {
  /** The slot after its last. */
  end: number;
  intensities: number[];
  coherences: number[];
  phaseDifferences: number[];
  overallPhases: number[];
}

type Parameter = Exclude<keyof StereoEnvelope, 'end'>;

const emptyEnvelope = (end: number): StereoEnvelope => ({
  end,
  intensities: [],
  coherences: [],
  phaseDifferences: [],
  overallPhases: [],
});
const damaged = (): AudioError => corrupt('An HE-AAC frame is damaged: its parametric stereo cannot be read');

/** Reads the size of an extension, of SBR or of parametric stereo, and gives the bit after it. */
export function readExtensionEnd(bits: BitReader): number {
  let bytes = bits.read(4);
  if (bytes === 15) bytes += bits.read(8);
  return bits.position + 8 * bytes;
}

interface StereoHeader {
  hasIntensities: boolean;
  hasCoherences: boolean;
  hasExtension: boolean;
  intensityMode: number;
  coherenceMode: number;
}

/** A track's stereo parameters, from frame to frame. */
export class StereoParameters {
  /** Whether the finer of the two filter banks is used. */
  has34Bands = false;
  hasPhases = false;
  private envelopes: StereoEnvelope[] = [];
  private last = emptyEnvelope(0);
  /** Those that have been coded by themselves. Until then, as after a seek, their values may lie out of range. */
  private readonly known = new Set<Parameter>();

  constructor(
    private readonly slots: number,
    private header?: StereoHeader,
    /** Set while that is the header of the track's start. Encoders change it from frame to frame, so it is a guess. */
    private isPresumed = false,
  ) {}

  get isReady(): boolean {
    return this.header !== undefined;
  }

  get isFine(): boolean {
    return (this.header?.intensityMode ?? 0) >= SECOND_MODES;
  }

  /** Whether the standard's mixing procedure Rb is used, and not Ra. */
  get rotates(): boolean {
    return (this.header?.coherenceMode ?? 0) >= SECOND_MODES;
  }

  headerAlone(isPresumed = this.isPresumed): StereoParameters {
    return new StereoParameters(this.slots, this.header, isPresumed);
  }

  /** The envelopes of the frame in hand. The last values hold up to its end, and through frames that have none. */
  takeEnvelopes(): StereoEnvelope[] {
    const { envelopes, last, slots } = this;
    this.envelopes = [];
    return envelopes.at(-1)?.end === slots ? envelopes : [...envelopes, { ...last, end: slots }];
  }

  /** Reads a frame's data, which must not go past bit `end`. */
  read(bits: BitReader, end: number): void {
    if (bits.read(1)) this.readHeader(bits);
    try {
      if (this.header) this.readEnvelopes(bits, this.header, end);
    } catch (error) {
      if (!(error instanceof AudioError) || !this.isPresumed) throw error;
      this.dropGuess();
    }
  }

  /** Drops a presumed header that has proved wrong, and what was read by it. */
  private dropGuess(): void {
    this.header = undefined;
    this.envelopes = [];
    this.last = emptyEnvelope(0);
    this.known.clear();
    this.has34Bands = this.hasPhases = false;
  }

  private readEnvelopes(bits: BitReader, header: StereoHeader, end: number): void {
    const { hasIntensities, hasCoherences, hasExtension, intensityMode, coherenceMode } = header;
    const intensityBands = hasIntensities ? BAND_COUNTS[intensityMode % 3] : 0;
    const coherenceBands = hasCoherences ? BAND_COUNTS[coherenceMode % 3] : 0;
    if (hasIntensities || hasCoherences) this.has34Bands = Math.max(intensityBands, coherenceBands) === 34;

    this.readBorders(bits);
    const { envelopes, isFine } = this;
    const [codes, most] = isFine ? [FINE_INTENSITY, 15] : [COARSE_INTENSITY, 7];
    if (!hasIntensities) this.last.intensities = [];
    else envelopes.forEach((_, index) => this.readRow(bits, index, 'intensities', intensityBands, codes, -most, most));
    if (!hasCoherences) this.last.coherences = [];
    else envelopes.forEach((_, index) => this.readRow(bits, index, 'coherences', coherenceBands, COHERENCE, 0, 7));
    this.hasPhases &&= hasExtension;
    if (hasExtension) this.readExtension(bits, PHASE_BAND_COUNTS[intensityMode % 3]);
    if (bits.position > end) throw damaged();
    this.last = envelopes.at(-1) ?? this.last;
  }

  private readHeader(bits: BitReader): void {
    const hasIntensities = bits.read(1) === 1;
    const intensityMode = hasIntensities ? bits.read(3) : (this.header?.intensityMode ?? 0);
    const hasCoherences = bits.read(1) === 1;
    const coherenceMode = hasCoherences ? bits.read(3) : (this.header?.coherenceMode ?? 0);
    if (Math.max(intensityMode, coherenceMode) >= 2 * SECOND_MODES) throw damaged();
    const header = { hasIntensities, hasCoherences, hasExtension: bits.read(1) === 1, intensityMode, coherenceMode };
    // A header comes when the modes change, so even one that equals the guess does not vouch for what was read by it.
    if (this.isPresumed) this.dropGuess();
    this.header = header;
    this.isPresumed = false;
  }

  private readBorders(bits: BitReader): void {
    const isUneven = bits.read(1) === 1;
    const code = bits.read(2);
    const count = isUneven ? code + 1 : (1 << code) >> 1;
    this.envelopes = [];
    for (let index = 1, start = 0; index <= count; index++) {
      const end = isUneven ? bits.read(5) + 1 : Math.floor((index * this.slots) / count);
      if (end < start || end > this.slots) throw damaged();
      this.envelopes.push(emptyEnvelope((start = end)));
    }
  }

  private readExtension(bits: BitReader, bands: number): void {
    const end = readExtensionEnd(bits);
    if (end > bits.position && bits.read(2) === EXTENSION_ID_PHASES) {
      this.hasPhases = bits.read(1) === 1;
      for (let index = 0; this.hasPhases && index < this.envelopes.length; index++) {
        this.readRow(bits, index, 'phaseDifferences', bands, PHASE_DIFFERENCE);
        this.readRow(bits, index, 'overallPhases', bands, OVERALL_PHASE);
      }
    }
    if (bits.position > end) throw damaged();
    bits.position = end;
  }

  /** One parameter of one envelope, as differences. Without a range, the values are eighths of a circle. */
  private readRow(
    bits: BitReader,
    envelope: number,
    name: Parameter,
    bands: number,
    codes: DeltaCodes,
    least?: number,
    most = 7,
  ): void {
    const before = (envelope > 0 ? this.envelopes[envelope - 1] : this.last)[name];
    const row = this.envelopes[envelope][name];
    const byTime = bits.read(1) === 1;
    if (!byTime) this.known.add(name);
    for (let band = 0, value = 0; band < bands; band++) {
      value = byTime ? (before[band] ?? 0) + readSymbol(bits, codes.time) : value + readSymbol(bits, codes.frequency);
      if (least === undefined) value &= most;
      else if (value < least || value > most) {
        if (this.known.has(name)) throw damaged();
        value = 0;
      }
      row.push(value);
    }
  }
}

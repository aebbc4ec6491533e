// What one channel's SBR data says, and its inverse quantisation (ISO/IEC 14496-3, 4.4.2.8, 4.6.18.3.4 and 4.6.18.3.5).
import type { BitReader } from '../../../common/bit-reader.js';
import { corrupt } from '../../../common/errors.js';
import { type DeltaCodes, readSymbol } from '../huffman.js';
import * as codes from '../tables/sbr-codes.js';
import { MAX_NOISE_BANDS, QMF_BANDS, type SbrBands } from './bands.js';
import { type Grid, MAX_ENVELOPES } from './grid.js';

/** By `bs_invf_mode`. A step between the first two has `GENTLE_CHIRP`. */
const CHIRPS = [0, 0.75, 0.9, 0.98];
const GENTLE_CHIRP = 0.6;
const LEAST_CHIRP = 0.015625;
const MAX_LEVEL = 127;
const MAX_NOISE_LEVEL = 30;
const LOWEST_EXPONENT = -128;
/** 2^(n/2), held at 2^66: more than any audio needs, and little enough for the kernel's floats. */
const HALF_OCTAVES = Array.from({ length: 384 }, (_, n) => 2 ** Math.min(66, (n + LOWEST_EXPONENT) / 2));
const halfOctaves = (steps: number): number => HALF_OCTAVES[steps - LOWEST_EXPONENT];

/** Envelopes or noise floors: rows of quantised values, each coded against the band below or against the row before. */
class DeltaRows {
  /** A row has a value for each QMF band, so rows of either resolution can follow each other. */
  readonly values: Int16Array;
  /** Whether a row has been coded by itself. Until then, as after a seek, the values mean nothing. */
  isKnown = false;
  count = 0;
  /** A bit for each row that is coded against the row before, the first row's highest. */
  private byTime = 0;
  private lastRow = 0;

  constructor(
    rows: number,
    private readonly highest: number,
  ) {
    this.values = new Int16Array(rows * QMF_BANDS);
  }

  readDirections(bits: BitReader, count: number): void {
    this.count = count;
    this.byTime = bits.read(count);
  }

  /** `step` is 2 for a balance, which is sent in coarser steps. */
  readRow(bits: BitReader, row: number, edges: number[], deltas: DeltaCodes, startBits: number, step: number): void {
    const { values } = this;
    const byTime = (this.byTime >> (this.count - 1 - row)) & 1;
    this.isKnown ||= !byTime;
    for (let band = 0, value = 0; band < edges.length - 1; band++) {
      if (byTime) value = values[this.lastRow * QMF_BANDS + edges[band]] + step * readSymbol(bits, deltas.time);
      else value += step * (band === 0 ? bits.read(startBits) : readSymbol(bits, deltas.frequency));
      if (value < 0 || value > this.highest) {
        if (this.isKnown) throw corrupt('An HE-AAC frame is damaged: an envelope is out of range');
        value = 0;
      }
      for (let at = edges[band]; at < edges[band + 1]; at++) values[row * QMF_BANDS + at] = value;
    }
    this.lastRow = row;
  }
}

/** One channel's data for the frame in hand. */
export class Envelopes {
  grid!: Grid;
  /** For each noise band, how strongly the copies are whitened, from 0 to 1. */
  readonly chirps = Array<number>(MAX_NOISE_BANDS).fill(0);
  /** For each band of the high resolution, 1 if it has a sine. */
  sines: number[] = [];
  /** Set if the two channels of a pair are sent as their level, in the first, and their balance, in the second. */
  coupled?: [Envelopes, Envelopes];
  private readonly modes = Array<number>(MAX_NOISE_BANDS).fill(0);
  private isCoarse = false;
  private readonly levels = new DeltaRows(MAX_ENVELOPES, MAX_LEVEL);
  private readonly floors = new DeltaRows(2, MAX_NOISE_LEVEL);

  get isKnown(): boolean {
    return this.levels.isKnown && this.floors.isKnown;
  }

  private get isBalance(): boolean {
    return this.coupled?.[1] === this;
  }

  /** `sbr_dtdf`. */
  readDirections(bits: BitReader): void {
    const { length } = this.grid.resolutions;
    this.levels.readDirections(bits, length);
    this.floors.readDirections(bits, Math.min(2, length));
  }

  /** Takes a band's `bs_invf_mode`. Its chirp factor moves towards that mode's, and rises faster than it falls (4.6.18.6.2). */
  whiten(band: number, mode: number): void {
    const goal = mode + this.modes[band] === 1 ? GENTLE_CHIRP : CHIRPS[mode];
    const before = this.chirps[band];
    const chirp = goal + (before - goal) * (goal < before ? 0.25 : 0.09375);
    this.chirps[band] = chirp < LEAST_CHIRP ? 0 : chirp;
    this.modes[band] = mode;
  }

  /** `sbr_envelope`. */
  readLevels(bits: BitReader, { envelopes }: SbrBands, isHeaderCoarse: boolean): void {
    const { grid, isBalance } = this;
    const isCoarse = (this.isCoarse = isHeaderCoarse && !grid.isPlain);
    const coarse = isBalance ? codes.COARSE_BALANCE : codes.COARSE_LEVEL;
    const fine = isBalance ? codes.FINE_BALANCE : codes.FINE_LEVEL;
    const startBits = 7 - Number(isCoarse) - Number(isBalance);
    grid.resolutions.forEach((resolution, row) =>
      this.levels.readRow(bits, row, envelopes[resolution], isCoarse ? coarse : fine, startBits, isBalance ? 2 : 1),
    );
  }

  /** `sbr_noise`. */
  readFloors(bits: BitReader, { noise }: SbrBands): void {
    const { floors, isBalance } = this;
    for (let row = 0; row < floors.count; row++) {
      floors.readRow(bits, row, noise, isBalance ? codes.NOISE_BALANCE : codes.NOISE_LEVEL, 5, isBalance ? 2 : 1);
    }
  }

  /** `bs_add_harmonic_flag` and `sbr_sinusoidal_coding`. */
  readSines(bits: BitReader, { envelopes }: SbrBands): void {
    this.sines = bits.read(1) ? envelopes[1].slice(1).map(() => bits.read(1)) : [];
  }

  /** The energy that a QMF band must have in an envelope. */
  energy(envelope: number, band: number): number {
    const at = envelope * QMF_BANDS + band;
    const step = this.isCoarse ? 2 : 1;
    if (!this.coupled) return halfOctaves(12 + step * this.levels.values[at]);
    const [level, balance] = this.coupled;
    return halfOctaves(12 + step * level.levels.values[at]) * this.share(step * balance.levels.values[at] - 24);
  }

  /** The sum of all bands' energies in the frame's loudest envelope. */
  peakEnergy({ envelopes }: SbrBands): number {
    return this.grid.resolutions.reduce((peak, resolution, envelope) => {
      const edges = envelopes[resolution];
      let sum = 0;
      for (let at = 1; at < edges.length; at++)
        sum += (edges[at] - edges[at - 1]) * this.energy(envelope, edges[at - 1]);
      return Math.max(peak, sum);
    }, 0);
  }

  /** The ratio of noise to the rest of that energy. */
  noise(envelope: number, band: number): number {
    const at = (envelope < this.grid.secondFloor ? 0 : QMF_BANDS) + band;
    if (!this.coupled) return halfOctaves(12 - 2 * this.floors.values[at]);
    const [level, balance] = this.coupled;
    return halfOctaves(12 - 2 * level.floors.values[at]) * this.share(2 * balance.floors.values[at] - 24);
  }

  /** This channel's part of twice the level, when the left is `lead` half octaves above the right. */
  private share(lead: number): number {
    const ratio = halfOctaves(lead);
    return (this.isBalance ? 2 : 2 * ratio) / (1 + ratio);
  }
}

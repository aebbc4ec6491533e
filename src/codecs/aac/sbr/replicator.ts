import { type Arena, constants, FULL_SCALE, heap, kernel } from '../kernel.js';
import { CORE_BANDS, QMF_BANDS, type SbrBands } from './bands.js';
import { analysisBank, noiseTable } from './banks.js';
import type { SbrSetup } from './element.js';
import type { Envelopes } from './envelopes.js';
import { setLevels } from './levels.js';

/** A band above the core's, which is always silent. */
const SILENT_BAND = CORE_BANDS;
/** The kernel works on this many bands at once. */
const LANES = 4;
/**
 * The synthesis bank leaks into all frequencies, with peaks of up to 5e-4 times the envelope's level. So replicated bands
 * may be left out only below this sum of their energies, which is a level of a tenth of full scale.
 */
const NEGLIGIBLE_ENERGY = (0.1 * FULL_SCALE * QMF_BANDS) ** 2;

/** One channel's spectral band replication (ISO/IEC 14496-3, 4.6.18.5 to 4.6.18.7), and what it keeps between frames. */
export class Replicator {
  private readonly state: number;
  private readonly analysis = analysisBank();
  private readonly noise = noiseTable();
  /** Those of the frame before, if it was replicated. */
  private bands?: SbrBands;
  private wasSkipped = false;
  private overhang = 0;
  private startsAtTransient = false;
  /** A 1 for each QMF band that had a sine in the last envelope. */
  private readonly hasSine = new Uint8Array(QMF_BANDS);

  constructor(
    arena: Arena,
    private readonly slots: number,
  ) {
    this.state = arena.take(constants().SBR_BYTES);
  }

  /** Leaves at the kernel's `BANDS` the core's `samples` and nothing above them. */
  pass(samples: number): void {
    kernel.exports.beginFrame(this.analysis, this.state, samples, this.slots, CORE_BANDS);
    this.end(CORE_BANDS, undefined, 0);
  }

  /**
   * The same with the replicated bands, unless they are quiet and all lie from band `needed` up. This is channel `side`
   * of its element, and the frame starts at slot `start` of the track.
   */
  replicate(samples: number, setup: SbrSetup, data: Envelopes, side: number, start: number, needed: number): void {
    const { beginFrame, measureEnergies, resetSmoothing, applyLevels } = kernel.exports;
    const { state, slots, hasSine } = this;
    const { bands, header, noiseOrigins, sineOrigins } = setup;
    const { low, high } = bands;
    const { borders, transient } = data.grid;
    const count = borders.length - 1;
    beginFrame(this.analysis, state, samples, slots, low);
    const isSkipped = low >= needed && data.peakEnergy(bands) < NEGLIGIBLE_ENERGY;
    if (!isSkipped) this.copyUp(bands, data.chirps, borders[0], borders[count]);

    for (let envelope = 0; envelope < count; envelope++) {
      const from = borders[envelope];
      const to = borders[envelope + 1];
      const isTransient = envelope === transient || (envelope === 0 && this.startsAtTransient);
      if (envelope === 0 || envelope === transient) this.placeSines(bands, data.sines, envelope >= transient);
      if (isSkipped) continue;
      measureEnergies(low, high, from, to);
      setLevels(setup, data, envelope, hasSine, isTransient);
      if (envelope === 0 && (this.wasSkipped || bands.key !== this.bands?.key)) resetSmoothing(state);
      // Both phases advance evenly with the slots, so they follow from the position, after a seek too.
      const noisePhase = ((start + from - noiseOrigins[side]) & 511) * (high - low);
      const sinePhase = (start + from - sineOrigins[side]) & 3;
      const isSmoothed = header.smooths && !isTransient;
      applyLevels(state, low, high, from, to, isSmoothed, !isTransient, this.noise, noisePhase, sinePhase);
    }
    this.startsAtTransient = transient === count;
    this.wasSkipped = isSkipped;
    this.end(low, bands, borders[count] - slots);
  }

  private end(crossover: number, bands: SbrBands | undefined, overhang: number): void {
    kernel.exports.endFrame(this.state, this.slots, crossover, this.overhang, this.bands?.low ?? CORE_BANDS);
    this.bands = bands;
    this.overhang = overhang;
  }

  private copyUp({ noise, sources, patches, low, high }: SbrBands, chirps: number[], from: number, to: number): void {
    const { floats } = heap();
    const first = constants().CHIRPS >> 2;
    for (let index = 0; index < noise.length - 1; index++) {
      for (let band = noise[index]; band < noise[index + 1]; band++) floats[first + band] = chirps[index];
    }
    const { findPredictors, copyPatch } = kernel.exports;
    findPredictors(sources, this.slots);
    let end = low;
    for (const { source, target, count } of patches) {
      copyPatch(source, target, count, from, to);
      end += count;
    }
    // The patches may stop short, and the last vector of the adjustment reaches past the top.
    copyPatch(SILENT_BAND, end, high + LANES - 1 - end, from, to);
  }

  /** A sine lies in the middle of its band. Before the frame's transient there are only those that go on from before. */
  private placeSines({ envelopes: [, edges], low, high }: SbrBands, sines: number[], admitsNew: boolean): void {
    const hasSine = this.hasSine.fill(0, 0, low).fill(0, high);
    for (let index = 0; index < edges.length - 1; index++) {
      const middle = (edges[index] + edges[index + 1]) >> 1;
      const sine = sines[index] && (admitsNew || hasSine[middle]) ? 1 : 0;
      for (let band = edges[index]; band < edges[index + 1]; band++) hasSine[band] = band === middle ? sine : 0;
    }
  }
}

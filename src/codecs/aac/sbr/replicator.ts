import { type Arena, constants, heap, kernel } from '../kernel.js';
import { CORE_BANDS, QMF_BANDS, type SbrBands } from './bands.js';
import { analysisBank, noiseTable } from './banks.js';
import type { SbrSetup } from './element.js';
import type { Envelopes } from './envelopes.js';
import { setLevels } from './levels.js';

/** By the strength of whitening. A step between the first two has `GENTLE_CHIRP`. */
const CHIRPS = [0, 0.75, 0.9, 0.98];
const GENTLE_CHIRP = 0.6;
const LEAST_CHIRP = 0.015625;
/** A band above the core's, which is always silent. */
const SILENT_BAND = CORE_BANDS;
/** The kernel works on this many bands at once. */
const LANES = 4;

/** One channel's spectral band replication (ISO/IEC 14496-3, 4.6.18.5 to 4.6.18.7), and what it keeps between frames. */
export class Replicator {
  private readonly state: number;
  private readonly analysis = analysisBank();
  private readonly noise = noiseTable();
  /** Those of the frame before, if it was replicated. */
  private bands?: SbrBands;
  private overhang = 0;
  private startsAtTransient = false;
  private whitening: number[] = [];
  private readonly chirps = [0, 0, 0, 0, 0];
  /** A 1 for each QMF band that had a sine in the last envelope. */
  private readonly hasSine = new Uint8Array(QMF_BANDS);

  constructor(
    arena: Arena,
    private readonly slots: number,
  ) {
    this.state = arena.take(constants().SBR_BYTES);
  }

  /** Leaves at the kernel's `BANDS` the core's `samples` and nothing from band `crossover` up. */
  pass(samples: number, crossover = CORE_BANDS): void {
    kernel.exports.beginFrame(this.analysis, this.state, samples, this.slots, crossover);
    this.end(crossover, undefined, 0);
  }

  /** The same with the replicated bands. This is channel `side` of its element, and the frame starts at slot `start`. */
  replicate(samples: number, setup: SbrSetup, data: Envelopes, side: number, start: number): void {
    const { beginFrame, measureEnergies, resetSmoothing, applyLevels } = kernel.exports;
    const { state, slots, hasSine } = this;
    const { bands, header, noiseOrigins, sineOrigins } = setup;
    const { low, high } = bands;
    const { borders, transient } = data.grid;
    const count = borders.length - 1;
    beginFrame(this.analysis, state, samples, slots, low);
    this.copyUp(bands, data.whitening, borders[0], borders[count]);

    for (let envelope = 0; envelope < count; envelope++) {
      const from = borders[envelope];
      const to = borders[envelope + 1];
      const isTransient = envelope === transient || (envelope === 0 && this.startsAtTransient);
      if (envelope === 0 || envelope === transient) this.placeSines(bands, data.sines, envelope >= transient);
      measureEnergies(low, high, from, to);
      setLevels(setup, data, envelope, hasSine, isTransient);
      if (envelope === 0 && bands.key !== this.bands?.key) resetSmoothing(state);
      // Both phases advance evenly with the slots, so they follow from the position, after a seek too.
      const noisePhase = ((start + from - noiseOrigins[side]) & 511) * (high - low);
      const sinePhase = (start + from - sineOrigins[side]) & 3;
      const isSmoothed = header.smooths && !isTransient;
      applyLevels(state, low, high, from, to, isSmoothed, !isTransient, this.noise, noisePhase, sinePhase);
    }
    this.startsAtTransient = transient === count;
    this.end(low, bands, borders[count] - slots);
  }

  private end(crossover: number, bands: SbrBands | undefined, overhang: number): void {
    kernel.exports.endFrame(this.state, this.slots, crossover, this.overhang, this.bands?.low ?? CORE_BANDS);
    this.bands = bands;
    this.overhang = overhang;
  }

  private copyUp(
    { noise, sources, patches, low, high }: SbrBands,
    whitening: number[],
    from: number,
    to: number,
  ): void {
    const { floats } = heap();
    const chirps = constants().CHIRPS >> 2;
    for (let index = 0; index < whitening.length; index++) {
      const goal = whitening[index] + (this.whitening[index] ?? 0) === 1 ? GENTLE_CHIRP : CHIRPS[whitening[index]];
      const before = this.chirps[index];
      const chirp = goal + (before - goal) * (goal < before ? 0.25 : 0.09375);
      this.chirps[index] = chirp < LEAST_CHIRP ? 0 : chirp;
      for (let band = noise[index]; band < noise[index + 1]; band++) floats[chirps + band] = this.chirps[index];
    }
    this.whitening = whitening;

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
  private placeSines({ envelopes: [, edges] }: SbrBands, sines: number[], admitsNew: boolean): void {
    const { hasSine } = this;
    for (let index = 0; index < edges.length - 1; index++) {
      const middle = (edges[index] + edges[index + 1]) >> 1;
      const sine = sines[index] && (admitsNew || hasSine[middle]) ? 1 : 0;
      for (let band = edges[index]; band < edges[index + 1]; band++) hasSine[band] = band === middle ? sine : 0;
    }
  }
}

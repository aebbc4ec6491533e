// From stereo parameters to mixing matrices (ISO/IEC 14496-3, 8.6.4.6).
import { type Arena, constants, heap, kernel } from '../kernel.js';
import { BAND_MAPS, COARSE_DECIBELS, COHERENCES, FINE_DECIBELS } from '../tables/ps-bands.js';
import type { StereoEnvelope, StereoParameters } from './parameters.js';
import { resolutionTables, STEREO_BANDS } from './resolution.js';

/** Phases are sent for the lower bands alone. From that many, to the number of all. */
const ALL_BANDS: Partial<Record<number, number>> = { 5: 10, 11: 20, 17: 34 };
const PHASE_BANDS = { 20: 11, 34: 17 };

/** h11, h12, h21 and h22 for the amplitude ratio `c` of left to right and the coherence `rho`, by procedure Ra. */
function spreadingMatrix(c: number, rho: number): number[] {
  const right = Math.sqrt(2 / (1 + c * c));
  const left = c * right;
  const alpha = Math.acos(rho) / 2;
  const beta = (alpha * (right - left)) / Math.SQRT2;
  return [Math.cos, Math.sin].flatMap((wave) => [left * wave(beta + alpha), right * wave(beta - alpha)]);
}

/** The same by procedure Rb, which turns the mono signal to the principal axis of the two channels. */
function rotatingMatrix(c: number, coherence: number): number[] {
  const rho = Math.max(coherence, 0.05);
  const alpha = Math.atan2(2 * c * rho, c * c - 1) / 2;
  const mu = Math.sqrt(1 + (4 * rho * rho - 4) / (c + 1 / c) ** 2);
  const gamma = Math.atan(Math.sqrt((1 - mu) / (1 + mu)));
  const [cos, sin] = [Math.SQRT2 * Math.cos(alpha), Math.SQRT2 * Math.sin(alpha)];
  return [cos * Math.cos(gamma), sin * Math.cos(gamma), -sin * Math.sin(gamma), cos * Math.sin(gamma)];
}

const matrices: (number[] | undefined)[] = Array(1024);

function matrixOf(intensity: number, coherence: number, isFine: boolean, rotates: boolean): number[] {
  const key = (Number(isFine) << 9) | (Number(rotates) << 8) | ((intensity + 15) << 3) | coherence;
  if (matrices[key]) return matrices[key];
  const steps = isFine ? FINE_DECIBELS : COARSE_DECIBELS;
  // A fine value may be held over a change to the coarse steps.
  const decibels = Math.sign(intensity) * steps[Math.min(Math.abs(intensity), steps.length - 1)];
  return (matrices[key] = (rotates ? rotatingMatrix : spreadingMatrix)(10 ** (decibels / 20), COHERENCES[coherence]));
}

/** Values for `count` bands, as values for `bands`. */
function remap(values: ArrayLike<number>, count: number, bands: 20 | 34): number[] | undefined {
  return BAND_MAPS[bands][count]?.map((from) => from.reduce((sum, band) => sum + (values[band] ?? 0), 0) / from.length);
}

function indicesFor(row: number[], bands: 20 | 34): number[] {
  return remap(row, ALL_BANDS[row.length] ?? row.length, bands)?.map((mean) => mean | 0) ?? row;
}

/** The angle of the last three phases, in octal digits, as vectors of the lengths ¼, ½ and 1 added up. */
function smoothedPhase(history: number): number {
  let [re, im] = [0, 0];
  for (let age = 0; age < 3; age++) {
    const angle = (((history >> (3 * age)) & 7) * Math.PI) / 4;
    re += Math.cos(angle) / (1 << age);
    im += Math.sin(angle) / (1 << age);
  }
  return Math.atan2(im, re);
}

/** Makes two channels of the one at the kernel's `BANDS`: the left in its place, and the right at `OTHER_BANDS`. */
export class StereoMixer {
  private readonly state: number;
  private bands: 20 | 34 = 20;
  /** The matrix at the end of the last envelope, laid out as the kernel takes it. */
  private readonly matrix = new Float32Array(8 * STEREO_BANDS);
  private hadPhases = false;
  private readonly differenceHistory = new Uint16Array(STEREO_BANDS);
  private readonly overallHistory = new Uint16Array(STEREO_BANDS);

  constructor(
    arena: Arena,
    private readonly slots: number,
  ) {
    this.state = arena.take(constants().STEREO_BYTES);
  }

  apply(parameters: StereoParameters): void {
    const { decorrelate, mixStereo, joinSubBands } = kernel.exports;
    const { BANDS, OTHER_BANDS, MATRICES } = constants();
    const { matrix, slots } = this;
    const bands = parameters.has34Bands ? 34 : 20;
    const resolution = resolutionTables(bands);
    decorrelate(resolution, this.state, slots, bands !== this.bands);
    if (bands !== this.bands) this.changeResolution(bands);

    const { floats } = heap();
    let start = 0;
    for (const envelope of parameters.takeEnvelopes()) {
      floats.set(matrix, MATRICES >> 2);
      this.setMatrix(envelope, parameters);
      floats.set(matrix, (MATRICES >> 2) + matrix.length);
      if (envelope.end > start) mixStereo(resolution, start, envelope.end, parameters.hasPhases || this.hadPhases);
      this.hadPhases = parameters.hasPhases;
      start = envelope.end;
    }
    joinSubBands(resolution, BANDS, slots);
    joinSubBands(resolution, OTHER_BANDS, slots);
  }

  private changeResolution(bands: 20 | 34): void {
    for (let at = 0; at < this.matrix.length; at += STEREO_BANDS) {
      this.matrix.set(remap(this.matrix.subarray(at), this.bands, bands) ?? [], at);
    }
    this.differenceHistory.fill(0);
    this.overallHistory.fill(0);
    this.bands = bands;
  }

  private setMatrix(envelope: StereoEnvelope, { isFine, rotates, hasPhases }: StereoParameters): void {
    const { matrix, bands } = this;
    const intensities = indicesFor(envelope.intensities, bands);
    const coherences = indicesFor(envelope.coherences, bands);
    matrix.fill(0);
    for (let band = 0; band < bands; band++) {
      const entries = matrixOf(intensities[band] ?? 0, coherences[band] ?? 0, isFine, rotates);
      for (let entry = 0; entry < 4; entry++) matrix[entry * STEREO_BANDS + band] = entries[entry];
    }
    if (hasPhases) this.turnPhases(envelope);
  }

  /** The left channel is turned by the overall phase, and the right by that less the difference. */
  private turnPhases({ phaseDifferences, overallPhases }: StereoEnvelope): void {
    const { matrix, bands, differenceHistory, overallHistory } = this;
    const [differences, overalls] = [indicesFor(phaseDifferences, bands), indicesFor(overallPhases, bands)];
    for (let band = 0; band < PHASE_BANDS[bands]; band++) {
      differenceHistory[band] = (differenceHistory[band] << 3) | (differences[band] ?? 0);
      overallHistory[band] = (overallHistory[band] << 3) | (overalls[band] ?? 0);
      const left = smoothedPhase(overallHistory[band]);
      const right = left - smoothedPhase(differenceHistory[band]);
      for (let entry = 0, at = band; entry < 4; entry++, at += STEREO_BANDS) {
        matrix[at + 4 * STEREO_BANDS] = matrix[at] * Math.sin(entry & 1 ? right : left);
        matrix[at] *= Math.cos(entry & 1 ? right : left);
      }
    }
  }
}

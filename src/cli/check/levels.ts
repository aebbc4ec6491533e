import type { Samples } from '../../dsp/samples.js';
import type { AudioSpec } from '../../resource/spec.js';
import { counted } from '../wording.js';
import type { Problem } from './problems.js';

const SILENCE_DB = -60;
/** The sum of unrelated channels has the energy of them all. This much less, and they are mostly in opposite phase. */
const CANCELLING_DB = 10;
/** This many equal samples in a row at full scale are a flattened peak. */
const FLAT_RUN = 3;
/** A lossy codec overshoots here and there on loud audio. On audio that was clipped, it does so all the time. */
const OVERSHOOT = { share: 0.001, samples: 32 };
/** G.711 ends short of 16 bits' full scale. */
const COMPANDED_PEAKS: Record<string, number> = { pcm_mulaw: 32124 / 32768, pcm_alaw: 32256 / 32768 };

/** Watches decoded samples for silence, clipping, channels that cancel and values that are no numbers. */
export class Levels {
  private readonly channels: { least: number; most: number; previous: number; run: number }[];
  private readonly fullScale: number;
  private values = 0;
  private flattened = 0;
  private beyond = 0;
  private notFinite = 0;
  /** The sum of the squared samples, and that of the squared sums of each frame. */
  private readonly energy = { apart: 0, mixed: 0 };

  constructor({ codec, channels, bitDepth = 16 }: AudioSpec) {
    this.channels = Array.from({ length: channels }, () => ({ least: Infinity, most: -Infinity, previous: 0, run: 0 }));
    this.fullScale = COMPANDED_PEAKS[codec] ?? 1 - 2 ** (1 - Math.min(bitDepth, 16));
  }

  /** Takes the next whole frames. */
  add(piece: Samples): void {
    const { fullScale, channels } = this;
    this.values += piece.length;
    if (channels.length > 1) this.addEnergy(piece);
    channels.forEach((state, channel) => {
      let { least, most, previous, run } = state;
      for (let i = channel; i < piece.length; i += channels.length) {
        const value = piece[i];
        if (value < least) least = value;
        if (value > most) most = value;
        if (Math.abs(value) < fullScale) run = 0;
        else if (!Number.isFinite(value)) this.notFinite++;
        else {
          if (Math.abs(value) > 1) this.beyond++;
          run = value === previous ? run + 1 : 1;
          if (run >= FLAT_RUN) this.flattened += run === FLAT_RUN ? run : 1;
        }
        previous = value;
      }
      Object.assign(state, { least, most, previous, run });
    });
  }

  /** What is wrong with the samples so far. */
  problems(): Problem[] {
    const { values, notFinite, flattened, beyond } = this;
    if (values === 0) return [{ kind: 'empty', reason: 'It holds no samples' }];
    const share = (count: number): string =>
      `${counted(count, 'sample')} (${Number(((100 * count) / values).toPrecision(2))}%)`;
    const problems: Problem[] = [];
    if (notFinite > 0) problems.push({ kind: 'non-finite', reason: `NaN or infinity in ${share(notFinite)}` });
    // Measured around its middle, so that a constant offset is silent too.
    const swing = Math.max(...this.channels.map(({ least, most }) => (most - least) / 2));
    const decibels = 20 * Math.log10(swing);
    if (decibels < SILENCE_DB && notFinite === 0) {
      const reason = swing === 0 ? 'All samples are the same' : `Its peak is ${decibels.toFixed(1)} dBFS`;
      problems.push({ kind: 'silent', reason });
    }
    const loss = 10 * Math.log10(this.energy.apart / this.energy.mixed);
    if (loss > CANCELLING_DB && decibels >= SILENCE_DB) {
      const outcome =
        loss === Infinity ? 'is silent' : `is ${loss.toFixed(0)} dB quieter than unrelated channels would give`;
      problems.push({ kind: 'cancelling', reason: `Its channels are in opposite phase, so their mono mix ${outcome}` });
    }
    if (flattened > 0) problems.push({ kind: 'clipped', reason: `${share(flattened)} lie flat at full scale` });
    else if (beyond > Math.max(OVERSHOOT.samples, OVERSHOOT.share * values)) {
      problems.push({ kind: 'clipped', reason: `${share(beyond)} lie beyond full scale` });
    }
    return problems;
  }

  private addEnergy(piece: Samples): void {
    const count = this.channels.length;
    let { apart, mixed } = this.energy;
    for (let at = 0; at < piece.length; at += count) {
      let sum = 0;
      for (let i = at; i < at + count; i++) {
        sum += piece[i];
        apart += piece[i] * piece[i];
      }
      mixed += sum * sum;
    }
    Object.assign(this.energy, { apart, mixed });
  }
}

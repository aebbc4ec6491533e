// The gains, noise levels and sine levels that give the copied bands their envelope (ISO/IEC 14496-3, 4.6.18.7.2 to
// 4.6.18.7.5). They are worked out as energies, and the roots are taken last.
import { constants, heap } from '../kernel.js';
import { COLUMNS } from './banks.js';
import type { SbrSetup } from './element.js';
import type { Envelopes } from './envelopes.js';

/** By `limiterGain`: -3 dB, 0 dB, 3 dB, and no limit. */
const LIMITS = [0.70795 ** 2, 1, 1.41254 ** 2, 1e20];
const MAX_GAIN = 1e10;
/** 4 dB. */
const MAX_BOOST = 1.584893192 ** 2;
const EPSILON = 1e-12;

const [wanted, found, gains, noises, sines] = Array.from({ length: 5 }, () => new Float64Array(COLUMNS));

/**
 * Turns the energies at the kernel's `LEVELS` into the three levels after them. `hasSine` has a 1 for each QMF band with
 * a sine. At a transient no noise is added.
 */
export function setLevels(
  { header, bands }: SbrSetup,
  data: Envelopes,
  envelope: number,
  hasSine: Uint8Array,
  isTransient: boolean,
): void {
  const { floats } = heap();
  const levels = constants().LEVELS >> 2;
  const edges = bands.envelopes[data.grid.resolutions[envelope]];
  for (let index = 1; index < edges.length; index++) {
    const from = edges[index - 1];
    const to = edges[index];
    let sum = 0;
    let isTonal = 0;
    for (let band = from; band < to; band++) {
      sum += floats[levels + band];
      isTonal |= hasSine[band];
    }
    // Noise bands are made of whole envelope bands.
    const energy = data.energy(envelope, from);
    const ratio = data.noise(envelope, from);
    const tone = energy / (1 + ratio);
    // Beside a sine, the copy stands for the noise.
    const copy = isTonal ? tone * ratio : isTransient ? energy : tone;
    for (let band = from; band < to; band++) {
      wanted[band] = energy;
      found[band] = header.interpolates ? floats[levels + band] : sum / (to - from);
      gains[band] = copy / (1 + found[band]);
      noises[band] = tone * ratio;
      sines[band] = tone * hasSine[band];
    }
  }

  floats.fill(0, levels + COLUMNS, levels + 4 * COLUMNS);
  const limiters = bands.limiters[header.limiterBands];
  for (let index = 1; index < limiters.length; index++) {
    const boost = limit(limiters[index - 1], limiters[index], LIMITS[header.limiterGain], isTransient);
    for (let band = limiters[index - 1]; band < limiters[index]; band++) {
      floats[levels + COLUMNS + band] = Math.sqrt(gains[band] * boost);
      floats[levels + 2 * COLUMNS + band] = Math.sqrt(noises[band] * boost);
      if (hasSine[band]) floats[levels + 3 * COLUMNS + band] = Math.sqrt(sines[band] * boost);
    }
  }
}

/** Keeps each gain near the mean one of its limiter band, and gives the boost that makes up for the energy lost. */
function limit(from: number, to: number, excess: number, isTransient: boolean): number {
  let wantedSum = EPSILON;
  let foundSum = EPSILON;
  for (let band = from; band < to; band++) {
    wantedSum += wanted[band];
    foundSum += found[band];
  }
  const most = Math.min(MAX_GAIN, (excess * wantedSum) / foundSum);
  let reached = EPSILON;
  for (let band = from; band < to; band++) {
    if (gains[band] > most) {
      noises[band] *= most / gains[band];
      gains[band] = most;
    }
    reached += found[band] * gains[band] + (sines[band] > 0 || isTransient ? sines[band] : noises[band]);
  }
  return Math.min(MAX_BOOST, wantedSum / reached);
}

// Random but valid parametric stereo (ISO/IEC 14496-3, 8.4.2).
import * as codes from '#internal/codecs/aac/tables/ps-codes.js';
import { times } from './writer.js';

/**
 * ffmpeg turns the sub-bands of negative frequency the wrong way at the end of each envelope. For each number of phase
 * bands, these reach such sub-bands.
 */
const MIRRORED_BANDS = { 5: [0, 3], 11: [0, 1, 6], 17: [0, 1, 2, 10] };

/**
 * Each header takes the next of `modes`, an intensity mode and a coherence mode. One left out is switched off. With
 * `lag`, the right channel is that many eighths of a circle behind the left in every band that has phases.
 */
export class StereoWriter {
  headers = 0;
  last = {};

  constructor(slots, { modes, lag, hasPhases = lag !== undefined }) {
    Object.assign(this, { slots, modes, lag, hasPhases });
  }

  write(out, hasHeader) {
    if (out.put(hasHeader)) {
      this.mode = this.modes[this.headers++ % this.modes.length];
      this.last = {};
      for (const index of [0, 1]) if (out.put(this.mode[index] !== undefined)) out.put(this.mode[index], 3);
      out.put(this.hasPhases);
    }
    const [intensity, coherence] = this.mode;
    const isUneven = out.any();
    // More envelopes of 34 bands would not fit in a fill element.
    const most = this.mode.some((mode) => mode % 3 === 2) ? 2 - isUneven : 3;
    const code = out.put(out.between(hasHeader ? 1 : 0, most), 2);
    const count = isUneven ? code + 1 : (1 << code) >> 1;
    const span = Math.floor(this.slots / count);
    if (isUneven) times(count, (index) => out.put(span * (index + 1) - out.pick([1, 1, 2, 5]), 5));
    if (intensity !== undefined) {
      const [deltas, most] = intensity > 2 ? [codes.FINE_INTENSITY, 15] : [codes.COARSE_INTENSITY, 7];
      const tilts = times(count, () => 7 * out.random());
      for (const tilt of tilts)
        this.writeRow(out, deltas, [10, 20, 34][intensity % 3], (band) => Math.round(most * Math.sin(tilt + band / 4)));
    }
    if (coherence !== undefined) {
      times(count, () =>
        this.writeRow(out, codes.COHERENCE, [10, 20, 34][coherence % 3], (band) =>
          band % 3 ? out.between(2, 4) : out.between(0, 7),
        ),
      );
    }
    if (this.hasPhases) out.sized(this.phases(out.part(), count, [5, 11, 17][(intensity ?? 0) % 3]));
  }

  phases(out, count, bands) {
    const phaseOf = (band) => (MIRRORED_BANDS[bands].includes(band) ? 0 : out.between(0, 7));
    out.put(0b001, 3);
    times(count, () => {
      this.writeRow(out, codes.PHASE_DIFFERENCE, bands, (band) => this.lag ?? phaseOf(band), 7);
      this.writeRow(out, codes.OVERALL_PHASE, bands, (band) => (this.lag === undefined ? phaseOf(band) : 0), 7);
    });
    out.put(0);
    return out;
  }

  writeRow(out, deltas, bands, valueOf, mask = -1) {
    const name = Object.keys(codes).find((key) => codes[key] === deltas);
    const [before, values] = [this.last[name], times(bands, valueOf)];
    const byTime = out.put(before !== undefined && out.between(0, 1));
    values.forEach((value, band) => {
      const change = value - (byTime ? before[band] : (values[band - 1] ?? 0));
      out.code(byTime ? deltas.time : deltas.frequency, change & mask);
    });
    this.last[name] = values;
  }
}

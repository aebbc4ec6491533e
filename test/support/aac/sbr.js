// Random but valid spectral band replication (ISO/IEC 14496-3, 4.4.2.8).
import { bandsOf } from '#internal/codecs/aac/sbr/bands.js';
import * as codes from '#internal/codecs/aac/tables/sbr-codes.js';
import { StereoWriter } from './ps.js';
import { times } from './writer.js';

/** A header that the standard allows at `rate`, the core's doubled, with its bands. */
function randomSpectrum(out, rate) {
  for (;;) {
    const [start, stop, crossover, scale, altered, perOctave] = [15, 15, 3, 3, 1, 3].map((most) =>
      out.between(0, most),
    );
    const spectrum = { start, stop, crossover, scale, isAltered: altered === 1, noiseBandsPerOctave: perOctave };
    try {
      const bands = bandsOf({ spectrum }, rate);
      const widest = rate <= 32000 ? 48 : rate <= 44100 ? 35 : 32;
      if (bands.high - bands.sources <= widest && bands.patches.length <= 5) return { spectrum, bands };
    } catch (error) {
      if (error.code !== 'CORRUPT') throw error;
    }
  }
}

/** `sbr_grid`. `channel.overhang` is how far the last frame reached into this one, in pairs of slots. */
function writeGrid(out, channel, slots) {
  const movesStart = out.put(channel.overhang > 0 || out.between(0, 1));
  const movesEnd = out.any();
  if (!movesStart && !movesEnd) {
    const count = 1 << out.put(out.between(0, 2), 2);
    return { resolutions: Array(count).fill(out.any()), isPlain: count === 1 };
  }
  let room = slots / 2 - (movesStart ? out.put(channel.overhang, 2) : 0);
  channel.overhang = movesEnd ? out.any(2) : 0;
  const leading = movesStart ? out.any(2) : 0;
  const trailing = movesEnd ? out.put(out.between(0, Math.min(3, 4 - leading)), 2) : 0;
  for (let left = leading + trailing; left > 0; left--) {
    room -= 2 + 2 * out.put(out.between(0, Math.min(3, (room - 2 * left - 1) >> 1)), 2);
  }
  const count = leading + trailing + 1;
  out.put(out.between(0, count), Math.ceil(Math.log2(count + 1)));
  const resolutions = times(count, () => out.any());
  return { resolutions: movesStart ? resolutions : resolutions.reverse(), isPlain: false };
}

/** Rows of values from `least` to `most` times `step`. A row goes by time if its differences have codewords. */
function planRows(out, kept, edgesOfRows, [least, most], step, deltas, mayGoByTime) {
  return edgesOfRows.map((edges, index) => {
    const values = times(edges.length - 1, () => out.between(least, most));
    const changes = values.map((value, band) => value - kept[edges[band]] / step);
    const hasCodes = changes.every((change) => deltas.time.some((row) => row.includes(change, 1)));
    values.forEach((value, band) => kept.fill(value * step, edges[band], edges[band + 1]));
    const byTime = hasCodes && (mayGoByTime || index > 0) && out.between(0, 2) > 0;
    return { byTime, values: byTime ? changes : values, deltas };
  });
}

function writeRows(out, rows, startBits) {
  for (const { byTime, values, deltas } of rows) {
    values.forEach((value, band) => {
      if (byTime) out.code(deltas.time, value);
      else if (band === 0) out.put(value, startBits);
      else out.code(deltas.frequency, value - values[band - 1]);
    });
  }
}

/**
 * The payloads of one element. `hasHeader`, `resets` and `hasStereo` say, for a frame's index, what it holds. `boost`
 * raises the envelopes by steps of 3 dB.
 */
export class SbrWriter {
  constructor(channels, { rate, frameLength }, options) {
    const { hasHeader = (i) => i % 5 === 0, resets = () => false, hasStereo = () => true, boost = 0, stereo } = options;
    Object.assign(this, { rate: 2 * rate, slots: frameLength / 32, hasHeader, resets, hasStereo, boost });
    this.channels = times(channels, () => ({ overhang: 0, levels: Array(64), floors: Array(64) }));
    this.stereo = stereo && new StereoWriter(this.slots, stereo);
  }

  /** `sbr_extension_data`. */
  write(out, frame) {
    const isReset = !this.setup || this.resets(frame);
    if (isReset)
      this.setup = { ...randomSpectrum(out, this.rate), isCoarse: out.between(0, 1), rest: out.between(0, 63) };
    const hasHeader = out.put(this.hasHeader(frame) || this.resets(frame));
    if (hasHeader) this.writeHeader(out);
    const { channels } = this;
    const { bands } = this.setup;
    if (out.any()) out.any(4 * channels.length);
    const isCoupled =
      channels.length === 2 && out.put(channels[0].overhang === channels[1].overhang && out.between(0, 1));
    const grids = channels.slice(isCoupled ? 1 : 0).map((channel) => writeGrid(out, channel, this.slots));
    if (isCoupled) channels[0].overhang = channels[1].overhang;
    const plans = channels.map((channel, side) =>
      this.plan(out, channel, grids[side] ?? grids[0], Boolean(isCoupled) && side === 1, !hasHeader && !isReset),
    );
    for (const { levels, floors } of plans) for (const { byTime } of [...levels, ...floors]) out.put(byTime);
    times(grids.length * (bands.noise.length - 1), () => out.any(2));
    for (const { levels, floors, startBits } of plans) {
      writeRows(out, levels, startBits);
      if (isCoupled) writeRows(out, floors, 5);
    }
    if (!isCoupled) for (const { floors } of plans) writeRows(out, floors, 5);
    // ffmpeg counts the sines that go on from the first replicated band, which a reset moves.
    times(
      channels.length,
      () =>
        out.put(!isReset && out.between(0, 2) > 0) &&
        bands.envelopes[1].slice(1).map(() => out.put(out.between(0, 3) === 0)),
    );
    if (out.put(this.stereo !== undefined && this.hasStereo(frame))) {
      const extension = out.part();
      extension.put(2, 2);
      this.stereo.write(extension, hasHeader || isReset);
      out.sized(extension);
    }
  }

  writeHeader(out) {
    const { spectrum, isCoarse, rest } = this.setup;
    const fields = [isCoarse, spectrum.start, spectrum.stop, spectrum.crossover, 0b0011, spectrum.scale];
    [...fields, spectrum.isAltered, spectrum.noiseBandsPerOctave, rest].forEach((value, index) =>
      out.put(value, [1, 4, 4, 3, 4, 2, 1, 2, 6][index]),
    );
  }

  plan(out, channel, { resolutions, isPlain }, isBalance, mayGoByTime) {
    const { envelopes, noise } = this.setup.bands;
    const isCoarse = this.setup.isCoarse && !isPlain;
    const [range, deltas] = isBalance
      ? isCoarse
        ? [[4, 8], codes.COARSE_BALANCE]
        : [[9, 15], codes.FINE_BALANCE]
      : isCoarse
        ? [[13, 15].map((level) => level + this.boost), codes.COARSE_LEVEL]
        : [[25, 30].map((level) => level + 2 * this.boost), codes.FINE_LEVEL];
    const [floorRange, floorDeltas] = isBalance ? [[4, 8], codes.NOISE_BALANCE] : [[3, 12], codes.NOISE_LEVEL];
    const step = isBalance ? 2 : 1;
    const edges = resolutions.map((resolution) => envelopes[resolution]);
    const floorEdges = edges.slice(0, 2).map(() => noise);
    return {
      levels: planRows(out, channel.levels, edges, range, step, deltas, mayGoByTime),
      floors: planRows(out, channel.floors, floorEdges, floorRange, step, floorDeltas, mayGoByTime),
      startBits: 7 - isCoarse - isBalance,
    };
  }
}

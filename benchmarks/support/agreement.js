// Whether a peer's samples are ours, so that both are timed on the same work.

/**
 * @typedef {{ shape: number[], data: Float32Array }} Wave Interleaved; the last axis is the channels.
 * @typedef {{ agrees: boolean, remark?: string }} Verdict
 */

/** Covers rounding in lossy decoders, and dividing 16-bit samples by 32767. One sample's shift is far beyond it. */
const TOLERANCE = 1e-4;
/** The most that gapless trimming takes from either end: AAC's usual delay is 2112 samples, and MP3's 1105 plus a frame. */
const MOST_TRIMMED = 2400;
/** AAC may replace a band with noise, which every decoder draws for itself. One sample's shift gives 15 dB or less. */
const LEAST_DB_ABOVE_NOISE = 30;
const PROBE_SAMPLES = 256;

/** @type {(wave: Wave) => number} */
const samplesIn = ({ shape, data }) => data.length / shape.at(-1);

/**
 * @param {Wave} ours
 * @param {Wave} theirs If it has more channels, the extra ones are compared with our last.
 * @param {number} shift How much later the same sample comes in theirs.
 * @param {number} start
 * @param {number} stop
 * @returns {{ largest: number, decibels: number }} The largest difference, and how far below ours its power is.
 */
function difference(ours, theirs, shift, start, stop) {
  const [ourWidth, theirWidth] = [ours.shape.at(-1), theirs.shape.at(-1)];
  let [largest, signal, error] = [0, 0, 0];
  for (let i = start; i < stop; i++) {
    for (let channel = 0; channel < theirWidth; channel++) {
      const expected = ours.data[i * ourWidth + Math.min(channel, ourWidth - 1)];
      const gap = Math.abs(theirs.data[(i + shift) * theirWidth + channel] - expected);
      largest = Math.max(largest, gap);
      signal += expected ** 2;
      error += gap ** 2;
    }
  }
  return { largest, decibels: 10 * Math.log10(signal / error) };
}

/** @type {(ours: Wave, theirs: Wave) => number} The shift that fits best in the middle. */
function bestShift(ours, theirs) {
  const middle = samplesIn(ours) >> 1;
  const misfitAt = (shift) => difference(ours, theirs, shift, middle, middle + PROBE_SAMPLES).largest;
  let best = 0;
  for (let shift = -MOST_TRIMMED; shift <= MOST_TRIMMED; shift++) if (misfitAt(shift) < misfitAt(best)) best = shift;
  return best;
}

/**
 * @param {Wave} ours
 * @param {Wave} theirs
 * @param {{ mayDifferAtEnds?: boolean, mayDifferInNoise?: boolean }} [leeway] Whether the format has a delay and padding
 *   that a decoder may trim in another way, and whether it has noise substitution.
 * @returns {Verdict}
 */
export function compare(ours, theirs, { mayDifferAtEnds = false, mayDifferInNoise = false } = {}) {
  const surplus = samplesIn(theirs) - samplesIn(ours);
  const extraChannels = theirs.shape.at(-1) - ours.shape.at(-1);
  if (extraChannels < 0 || Math.abs(surplus) > (mayDifferAtEnds ? 2 * MOST_TRIMMED : 0)) {
    return { agrees: false, remark: `gives [${theirs.shape.join(', ')}], not [${ours.shape.join(', ')}]` };
  }
  const shift = mayDifferAtEnds ? bestShift(ours, theirs) : 0;
  const stop = Math.min(samplesIn(ours), samplesIn(theirs) - shift);
  const { largest, decibels } = difference(ours, theirs, shift, Math.max(0, -shift), stop);
  const isClose = largest <= TOLERANCE;
  const agrees = isClose || (mayDifferInNoise && decibels >= LEAST_DB_ABOVE_NOISE);
  const atEnd = (count, end) =>
    count !== 0 && `${count > 0 ? 'adds' : 'drops'} ${Math.abs(count)} samples at the ${end}`;
  const remarks = [
    atEnd(shift, 'start'),
    atEnd(surplus - shift, 'end'),
    extraChannels > 0 && `gives ${theirs.shape.at(-1)} channels`,
    !agrees && `differs by up to ${largest.toPrecision(2)}`,
    agrees && !isClose && `differs as substituted noise does, ${decibels.toFixed(0)} dB below the signal`,
  ];
  return { agrees, remark: remarks.filter(Boolean).join(', ') || undefined };
}

/** Resamplers differ near the Nyquist frequency, where white noise has a tenth of its power. */
const LEAST_DB_ABOVE_ROLL_OFF = 15;

/** @type {(ours: Wave, theirs: Wave) => Verdict} For outputs of different resamplers, which round the length differently. */
export function compareResampled(ours, theirs) {
  const surplus = samplesIn(theirs) - samplesIn(ours);
  if (theirs.shape.at(-1) !== ours.shape.at(-1) || Math.abs(surplus) > MOST_TRIMMED) {
    return { agrees: false, remark: `gives [${theirs.shape.join(', ')}], not [${ours.shape.join(', ')}]` };
  }
  const { decibels } = difference(ours, theirs, 0, 0, Math.min(samplesIn(ours), samplesIn(theirs)));
  const agrees = decibels >= LEAST_DB_ABOVE_ROLL_OFF;
  return { agrees, remark: agrees ? undefined : `differs, ${decibels.toFixed(0)} dB below the signal` };
}

// Times several contenders in turns, so that a change in the machine's load falls on all of them alike.

/**
 * @typedef {(() => unknown) | { time(calls: number): Promise<number> }} Contender A function, which is awaited if it
 *   gives a promise, or something that times itself and gives the milliseconds for all its calls, as a Python task does.
 * @typedef {object} Timing
 * @property {number} median Milliseconds a call.
 * @property {number} min Milliseconds a call in the fastest round.
 * @property {number} spread The interquartile range as a share of the median.
 * @property {number} ratio The median over the first contender's: above 1, the first is faster.
 */

/** A contender whose one call takes longer needs no more warming up, and is timed only twice. */
const SLOW_CALL_MS = 3000;

/**
 * @param {Contender} contender
 * @param {number} calls
 * @returns {Promise<number>} Milliseconds for all the calls.
 */
async function elapsed(contender, calls) {
  if (typeof contender !== 'function') return contender.time(calls);
  const start = performance.now();
  for (let call = 0; call < calls; call++) {
    const result = contender();
    if (result instanceof Promise) await result;
  }
  return performance.now() - start;
}

/**
 * Warms a contender up, and finds how many calls fill a round.
 * @param {Contender} contender
 * @param {number} warmUpMs
 * @param {number} roundMs
 * @returns {Promise<number>}
 */
async function callsPerRound(contender, warmUpMs, roundMs) {
  // The first call may load or compile code, and says nothing about the rest.
  if ((await elapsed(contender, 1)) > SLOW_CALL_MS) return 1;
  let calls = 1;
  let spent = 0;
  do {
    const ms = await elapsed(contender, calls);
    spent += ms;
    calls = Math.min(calls * 10, Math.ceil((calls * roundMs) / ms));
  } while (spent < warmUpMs);
  return calls;
}

/**
 * @param {number[]} values
 * @param {number} share 0.5 for the median.
 * @returns {number}
 */
export function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return sorted[Math.floor(at)] + (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) * (at % 1);
}

/**
 * @param {Record<string, Contender>} contenders The first is the one that ratios refer to.
 * @param {{ rounds?: number, roundMs?: number, warmUpMs?: number }} [options] A quick contender is called repeatedly
 *   to fill `roundMs`.
 * @returns {Promise<Record<string, Timing>>}
 */
export async function race(contenders, { rounds = 15, roundMs = 20, warmUpMs = 150 } = {}) {
  const lanes = [];
  for (const [name, contender] of Object.entries(contenders)) {
    lanes.push({ name, contender, calls: await callsPerRound(contender, warmUpMs, roundMs), times: [] });
  }
  for (let round = 0; round < rounds; round++) {
    // Changing direction keeps one contender from always inheriting the same neighbour's garbage.
    for (const { contender, calls, times } of round % 2 ? lanes.toReversed() : lanes) {
      if (times.length >= 2 && times[0] > SLOW_CALL_MS) continue;
      times.push((await elapsed(contender, calls)) / calls);
    }
  }
  const baseline = quantile(lanes[0].times, 0.5);
  return Object.fromEntries(lanes.map(({ name, times }) => [name, summarize(times, baseline)]));
}

/**
 * @param {number[]} times
 * @param {number} [baseline] The median that the ratio refers to.
 * @returns {Timing}
 */
export function summarize(times, baseline = quantile(times, 0.5)) {
  const median = quantile(times, 0.5);
  const spread = (quantile(times, 0.75) - quantile(times, 0.25)) / median;
  return { median, min: Math.min(...times), spread, ratio: median / baseline };
}

/** Options of `race` that only show that a benchmark works. */
export const QUICK_RACE = { rounds: 2, warmUpMs: 0 };

/** @type {(value: number) => string} Three significant digits, without an exponent. */
const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

/** @type {(timing: Timing) => string} Such as "12.3 ms ± 4%", which is half the interquartile range. */
export const formatTime = ({ median, spread }) => `${figure(median)} ms ± ${Math.round(spread * 50)}%`;

/** @type {(timing: Pick<Timing, 'ratio'>) => string} Such as "2.50×". */
export const formatRatio = ({ ratio }) => `${figure(ratio)}×`;

/** @type {(timing: Timing, items: number) => Timing} For calls that each handle several items. */
export const perItem = (timing, items) => ({ ...timing, median: timing.median / items, min: timing.min / items });

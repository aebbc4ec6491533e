// Random but valid channels of the core coder (ISO/IEC 14496-3, 4.4.2.7), with the tools that `options` asks for.
import { RATE_TABLES } from '#internal/codecs/aac/tables/bands.js';
import { SCALEFACTOR_CODES, SPECTRUM_CODES } from '#internal/codecs/aac/tables/spectrum-codes.js';
import { times } from './writer.js';

const [MAIN, LTP] = [1, 4];
const SHORT = 2;
const NOISE = 13;
/** The largest magnitude in each codebook. */
const LARGEST = [0, 1, 1, 2, 2, 4, 4, 7, 7, 12, 12, 16];
const SIGNED_BOOKS = [1, 2, 5, 6];

/** `ics_info`, for `channels` channels. `state.sequence` is the window sequence before. */
export function writeWindows(out, options, state, channels = 1) {
  const { rate, frameLength, objectType, sequences } = options;
  const allowed = [1, SHORT].includes(state.sequence) ? [SHORT, 3] : [0, 0, 1];
  const sequence = (state.sequence = sequences ? out.pick(sequences) : out.pick(allowed));
  const isShort = sequence === SHORT;
  const tables = RATE_TABLES.find(({ lowestRate }) => rate >= lowestRate);
  const length = isShort ? frameLength / 8 : frameLength;
  const edges = [...(isShort ? tables.shortEdges : tables.longEdges).filter((edge) => edge < length), length];
  out.put(sequence, 3);
  out.put(options.shape ?? out.between(0, 1));
  const bands = out.put(edges.length - 1 - (options.isFull ? 0 : out.pick([0, 0, 1, 5])), isShort ? 4 : 6);
  const groups = [1];
  if (isShort) times(7, () => (out.any() ? groups[groups.length - 1]++ : groups.push(1)));
  else if (out.put([MAIN, LTP].includes(objectType) && out.between(0, 3) > 0)) {
    if (objectType === MAIN) {
      if (out.any()) out.put(out.between(1, 30), 5);
      times(Math.min(bands, tables.predictedBands), () => out.any());
    } else times(channels, () => out.any() && [out.any(11), out.any(3), times(Math.min(bands, 40), () => out.any())]);
  }
  return { isShort, edges, bands, groups };
}

function writeSections(out, { isShort, bands, groups }, choices) {
  const width = isShort ? 3 : 5;
  return groups.map(() => {
    const kinds = [];
    while (kinds.length < bands) {
      const kind = out.put(out.pick(choices), 4);
      let length = Math.min(bands - kinds.length, out.pick([1, 1, 2, 3, 7, 33]));
      kinds.push(...times(length, () => kind));
      while (out.put(Math.min(length, 2 ** width - 1), width) === 2 ** width - 1) length -= 2 ** width - 1;
    }
    return kinds;
  });
}

/** Gives each band's largest magnitude. The scalefactors keep all bands about as loud. */
function writeScalefactors(out, kinds, gain, level) {
  let [scalefactor, noise, position] = [gain, undefined, 0];
  const step = (from, to) => (out.code(SCALEFACTOR_CODES, to - from), to);
  return kinds.map((group) =>
    group.map((kind) => {
      const largest = kind === 11 ? out.pick([16, 40, 40, 300, 8191]) : LARGEST[kind];
      if (kind > NOISE) position = step(position, out.between(-2, 12));
      else if (kind === NOISE) {
        const energy = level - 92 + out.between(0, 8);
        noise = noise === undefined ? (out.put(energy - gain + 90 + 256, 9), energy) : step(noise, energy);
      } else if (kind > 0) {
        const wanted = level - Math.round((16 / 3) * Math.log2(largest)) - out.between(0, 6);
        scalefactor = step(scalefactor, Math.max(scalefactor - 60, Math.min(scalefactor + 60, wanted)));
        return scalefactor > wanted ? 16 : largest;
      }
      return largest;
    }),
  );
}

function writeTns(out, { isShort }, objectType) {
  times(isShort ? 8 : 1, () => {
    const filters = out.any(isShort ? 1 : 2);
    const resolution = filters && out.any();
    times(filters, () => {
      out.put(out.between(0, isShort ? 15 : 30), isShort ? 4 : 6);
      const order = out.put(out.between(0, isShort ? 7 : objectType === MAIN ? 20 : 12), isShort ? 3 : 5);
      if (order === 0) return;
      out.any();
      const width = 3 + resolution - out.any();
      // One strong coefficient is enough. More would make the filter's gain huge.
      times(order, (index) =>
        index === 0 && order < 3
          ? out.put(out.between(-2, 3) >> (width < 3), width)
          : out.put(out.between(-1, resolution), width),
      );
    });
  });
}

function writeValues(out, kind, count, largest) {
  const isSigned = SIGNED_BOOKS.includes(kind);
  const base = isSigned ? 2 * LARGEST[kind] + 1 : LARGEST[kind] + 1;
  const size = kind < 5 ? 4 : 2;
  times(count / size, () => {
    const digits = times(size, () => out.between(0, base - 1));
    out.code(
      SPECTRUM_CODES[kind - 1],
      digits.reduce((symbol, digit) => symbol * base + digit),
    );
    if (!isSigned) for (const digit of digits) if (digit > 0) out.any();
    for (const digit of digits) {
      if (digit < 16) continue;
      const value = out.between(16, largest);
      const width = Math.floor(Math.log2(value));
      out.put(-2, width - 3);
      out.put(value, width);
    }
  });
}

/** `individual_channel_stream`. Gives the kinds of its bands. */
export function writeChannel(out, options, state, common, mayHaveIntensity = false) {
  const { books = times(12, (book) => book), level = 164, objectType } = options;
  const gain = out.put(level - 10, 8);
  const windows = common ?? writeWindows(out, options, state);
  const { isShort, edges, groups } = windows;
  const kinds = writeSections(out, windows, mayHaveIntensity ? [...books, 14, 15] : books);
  const largest = writeScalefactors(out, kinds, gain, isShort ? level - 6 : level);
  // A pulse on a band of ones would be very loud.
  const start = kinds[0].findIndex((kind, band) => kind > 6 && kind < NOISE && kinds[0][band + 1] === kind);
  if (out.put(!isShort && start >= 0 && options.hasPulses === true)) {
    const count = out.any(2) + 1;
    out.put(start, 6);
    times(count, (index) => [out.put(out.between(index > 0 ? 1 : 0, 1), 5), out.any(4)]);
  }
  if (out.put(options.hasTns === true && out.between(0, 1))) writeTns(out, windows, objectType);
  out.put(0);
  kinds.forEach((group, index) =>
    group.forEach((kind, band) => {
      const count = groups[index] * (edges[band + 1] - edges[band]);
      if (kind > 0 && kind < NOISE) writeValues(out, kind, count, largest[index][band]);
    }),
  );
  return kinds;
}

/** `channel_pair_element`, after its tag. */
export function writePair(out, options, [left, right]) {
  const mayShare = [1, SHORT].includes(left.sequence) === [1, SHORT].includes(right.sequence);
  let common;
  if (out.put(options.midSide !== undefined || (mayShare && out.between(0, 3) > 0))) {
    common = writeWindows(out, options, left, 2);
    right.sequence = left.sequence;
    if (out.put(options.midSide ?? out.between(0, 2), 2) === 1)
      times(common.groups.length * common.bands, () => out.any());
  }
  writeChannel(out, options, left, common);
  writeChannel(out, options, right, common, common !== undefined && options.hasIntensity === true);
}

/** `coupling_channel_element`, after its tag. `targets` are the `{ isPair, tag }` that it may be added to. */
export function writeCoupling(out, options, state, targets, isIndependent) {
  out.put(isIndependent);
  out.put(targets.length - 1, 3);
  let lists = 0;
  for (const { isPair, tag } of targets) {
    out.put(isPair);
    out.put(tag, 4);
    lists += isPair && out.any(2) === 3 ? 2 : 1;
  }
  out.any(4);
  const kinds = writeChannel(out, options, state).flat();
  times(lists - 1, () => {
    if (isIndependent || out.any()) return out.code(SCALEFACTOR_CODES, out.between(0, 4));
    let sum = 0;
    for (const kind of kinds) if (kind > 0) out.code(SCALEFACTOR_CODES, -sum + (sum = out.between(0, 5)));
    return undefined;
  });
}

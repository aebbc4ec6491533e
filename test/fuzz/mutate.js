import { bitwiseCrc, cat, oggPages, sealed } from '../support/building.js';

/** What starts a chunk, box, element, page or frame. The fields that matter stand just around these. */
const MARKERS =
  // eslint-disable-next-line no-control-regex
  /fmt |data|ds64|fact|LIST|smpl|COMM|SSND|fLaC|OggS|OpusHead|vorbis|Xing|Info|ID3|desc|pakt|kuki|mvhd|mdhd|elst|st(sd|ts|sc|sz|co)|co64|esds|alac|mp4a|tf(hd|dt)|tr(un|ex|ak)|mo(ov|of)|mdat|sample_\w+|\x1f\x43\xb6\x75|\x16\x54\xae\x6b|\x18\x53\x80\x67|A_[A-Z]+|\xff[\xf0-\xff]/g;
const EDGE_VALUES = [
  0, 1, 2, 0x7f, 0x80, 0xff, 0x7fff, 0xffff, 0xffffff, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff,
];

/** A file and where its structures start, a list for each kind so that many frames do not crowd out one header. */
export function dissect(bytes) {
  const kinds = new Map();
  for (const { 0: kind, index } of bytes.toString('latin1').matchAll(MARKERS))
    kinds.set(kind, [...(kinds.get(kind) ?? []), index]);
  return { bytes, structures: [[0], ...kinds.values()] };
}

/** One to four mutations of a seed file, mostly to header fields, and often with checksums made good again. */
export function mutate(seed, others, random) {
  const below = (limit) => Math.floor(random() * limit);
  const pick = (list) => list[below(list.length)];
  const structure = (file = seed) => pick(pick(file.structures));
  const spot = () => (random() < 0.75 ? Math.max(0, structure() - 4 + below(48)) : below(seed.bytes.length));
  const overwrite = (bytes, at, patch) => (Buffer.from(patch).copy(bytes, Math.min(at, bytes.length)), bytes);

  const setField = (bytes) => {
    const field = Buffer.alloc(4);
    field.writeUInt32LE(pick(EDGE_VALUES));
    const narrowed = field.subarray(0, pick([1, 2, 4]));
    return overwrite(bytes, spot(), random() < 0.5 ? narrowed : narrowed.reverse());
  };
  const flipBit = (bytes, at = spot()) => overwrite(bytes, at, [bytes[at] ^ (1 << below(8))]);
  const mutations = [
    setField,
    setField,
    flipBit,
    flipBit,
    (bytes, at = spot()) => overwrite(bytes, at, [bytes[at] + pick([-1, 1])]),
    (bytes) =>
      overwrite(
        bytes,
        spot(),
        Array.from({ length: 1 + below(64) }, () => below(256)),
      ),
    (bytes) => overwrite(bytes, spot(), Buffer.alloc(below(600), pick([0, 255]))),
    (bytes) => bytes.subarray(0, spot()),
    // Drops or repeats whole structures, depending on which offset comes first.
    (bytes) => cat(bytes.subarray(0, structure()), bytes.subarray(structure())),
    (bytes, other = pick(others)) =>
      cat(bytes.subarray(0, pick([structure(), Infinity])), other.bytes.subarray(structure(other))),
  ];
  let bytes = Buffer.from(seed.bytes);
  for (let count = 1 + below(4); count > 0; count--) bytes = pick(mutations)(bytes);
  return random() < 0.7 ? withChecksums(bytes, seed) : bytes;
}

/** Without this, a mutation would seldom get past the checksum to the code behind it. */
function withChecksums(bytes, seed) {
  const pages = oggPages(bytes).map(sealed);
  if (pages.length > 0) return cat(...pages, bytes.subarray(cat(...pages).length));
  if (bytes.toString('latin1', 0, 4) !== 'fLaC' || bytes.length !== seed.bytes.length) return bytes;
  for (const { start, headerSize, end } of (seed.flacFrames ??= flacFrames(seed.bytes))) {
    if (bytes.compare(seed.bytes, start, end, start, end) === 0) continue;
    bytes[start + headerSize] = bitwiseCrc(bytes.subarray(start, start + headerSize), 8, 7);
    bytes.writeUInt16BE(bitwiseCrc(bytes.subarray(start, end - 2), 16, 0x8005), end - 2);
  }
  return bytes;
}

function flacFrames(bytes) {
  const frames = [...bytes.toString('latin1').matchAll(/\xff\xf8/g)].flatMap(({ index: start }) => {
    const headerSize = [5, 6, 7, 8, 9].find((size) => bitwiseCrc(bytes.subarray(start, start + size + 1), 8, 7) === 0);
    return headerSize ? [{ start, headerSize }] : [];
  });
  return frames.map((frame, i) => ({ ...frame, end: frames[i + 1]?.start ?? bytes.length }));
}

import { Kernel } from '../../dsp/wasm.js';
import { StateSlot } from '../state-slot.js';
import { wasmBase64 } from './generated/aac.js';

/** The kernel keeps the standard's scale, that of 16-bit samples. */
export const FULL_SCALE = 32768;

const CONSTANTS = [
  ...(['PACKET', 'MAX_PACKET_BYTES', 'TABLES', 'TABLE_BYTES'] as const),
  ...(['CHANNEL_BYTES', 'GAIN_LIST_BYTES', 'HISTORY_BYTES', 'PREDICTOR_BYTES', 'THINNING_BYTES'] as const),
  ...(['BANDS', 'OTHER_BANDS', 'CHIRPS', 'LEVELS', 'SBR_BYTES', 'SYNTHESIS_PAST_BYTES'] as const),
  ...(['MATRICES', 'STEREO_BYTES'] as const),
];
type Constant = (typeof CONSTANTS)[number];

/** kernels/ says what each does. Structures and arrays are passed by address, and a false result is 0. */
interface AacKernel extends Record<Constant, WebAssembly.Global> {
  stateAddress(): number;
  addScaled(from: number, to: number, count: number, gain: number): void;
  copyScaled(from: number, to: number, count: number, gain: number): number;
  interleaveScaled(left: number, right: number, to: number, count: number, gain: number): number;

  beginPacket(format: number, bytes: number): void;
  readSingle(channel: number, from: number, seed: number): number;
  readPair(left: number, right: number, from: number, seed: number): number;
  readCouplingGains(
    channel: number,
    lists: number,
    count: number,
    from: number,
    isAfterTransform: boolean,
    hasSigns: boolean,
    scale: number,
  ): number;
  couple(channel: number, gains: number, target: number): void;
  predict(channel: number, state: number): void;
  predictLongTerm(channel: number, history: number, filterbank: number): void;
  rememberOutput(history: number, output: number, overlap: number): void;
  undoIntensity(left: number, right: number): void;
  undoTns(channel: number): void;
  windowsOf(channel: number): number;
  addSpectrum(from: number, to: number): void;
  synthesise(filterbank: number, channel: number, overlap: number): void;
  finishBlock(overlap: number, output: number, count: number): void;
  synthesiseThinned(thinning: number, filterbank: number, channel: number, overlap: number, state: number): void;
  finishThinned(thinning: number, overlap: number, state: number, output: number): void;

  beginFrame(bank: number, state: number, samples: number, slots: number, crossover: number): void;
  findPredictors(bands: number, slots: number): void;
  copyPatch(source: number, target: number, count: number, from: number, to: number): void;
  measureEnergies(low: number, high: number, from: number, to: number): void;
  resetSmoothing(state: number): void;
  applyLevels(
    state: number,
    low: number,
    high: number,
    from: number,
    to: number,
    isSmoothed: boolean,
    hasNoise: boolean,
    noiseTable: number,
    noisePhase: number,
    sinePhase: number,
  ): void;
  endFrame(state: number, slots: number, crossover: number, earlySlots: number, earlyCrossover: number): void;
  addRows(from: number, to: number, bands: number, replaces: boolean): void;
  joinBands(bank: number, past: number, rows: number, output: number, slots: number): void;

  decorrelate(resolution: number, state: number, slots: number, isNewResolution: boolean): void;
  mixStereo(resolution: number, from: number, to: number, hasPhases: boolean): void;
  joinSubBands(resolution: number, rows: number, slots: number): void;
}

export const kernel = new Kernel<AacKernel>(wasmBase64);
export const slot = new StateSlot(kernel, () => kernel.exports.stateAddress());

let values: Record<Constant, number> | undefined;

/** The kernel's addresses and sizes. */
export function constants(): Record<Constant, number> {
  type Values = Record<Constant, number>;
  return (values ??= Object.fromEntries(CONSTANTS.map((name) => [name, kernel.exports[name].value])) as Values);
}

let views = { bytes: new Uint8Array(0), floats: new Float32Array(0) };

/** The kernel's memory. The views last until a decoder's state is next entered. */
export function heap(): typeof views {
  // Growing the memory empties them.
  if (views.bytes.length === 0) {
    const { buffer } = kernel.exports.memory;
    views = { bytes: new Uint8Array(buffer), floats: new Float32Array(buffer) };
  }
  return views;
}

/** Hands out consecutive addresses, aligned for vectors. */
export class Arena {
  size = 0;

  constructor(private readonly start: number) {}

  take(bytes: number): number {
    const address = this.start + this.size;
    this.size += (bytes + 63) & ~63;
    return address;
  }
}

let tables: Arena | undefined;
const addresses = new Map<string, number>();

/** Copies a table into the kernel for good, and gives its address. Plain numbers are stored as integers. */
export function store(table: Float32Array | Int32Array | number[]): number {
  const { buffer, byteLength } = Array.isArray(table) ? Int32Array.from(table) : table;
  const address = (tables ??= new Arena(constants().TABLES)).take(byteLength);
  if (tables.size > constants().TABLE_BYTES) throw new Error('The AAC kernel has no room for its tables');
  heap().bytes.set(new Uint8Array(buffer), address);
  return address;
}

/** The address of the table called `name`, which is made and stored when it is first needed. */
export function stored(name: string, make: () => Parameters<typeof store>[0]): number {
  let address = addresses.get(name);
  if (address === undefined) addresses.set(name, (address = store(make())));
  return address;
}

/** A table of floats, from a formula. */
export function tabulate(length: number, valueAt: (index: number) => number): Float32Array {
  const table = new Float32Array(length);
  for (let index = 0; index < length; index++) table[index] = valueAt(index);
  return table;
}

// The hot loops of the AAC decoder. Samples have the standard's scale, on which full scale is 32768.
export { addScaled, copyScaled, interleaveScaled } from './common/vectors';
export { MAX_PACKET_BYTES, PACKET } from './core-coder/bits';
export { CHANNEL_BYTES } from './core-coder/channel';
export { couple, GAIN_LIST_BYTES, readCouplingGains } from './core-coder/coupling';
export { beginPacket, readPair, readSingle } from './core-coder/elements';
export { addSpectrum, finishBlock, synthesise, windowsOf } from './core-coder/filterbank';
export { HISTORY_BYTES, predictLongTerm, rememberOutput } from './core-coder/long-term';
export { predict, PREDICTOR_BYTES } from './core-coder/prediction';
export { undoIntensity } from './core-coder/stereo';
export { finishThinned, synthesiseThinned, THINNING_BYTES } from './core-coder/thinning';
export { undoTns } from './core-coder/tns';
export { decorrelate, STEREO_BYTES } from './ps/decorrelation';
export { joinSubBands } from './ps/hybrid';
export { MATRICES, mixStereo } from './ps/mixing';
export { applyLevels, LEVELS, measureEnergies, resetSmoothing } from './sbr/adjustment';
export { beginFrame, endFrame, SBR_BYTES } from './sbr/frame';
export { CHIRPS, copyPatch, findPredictors } from './sbr/generation';
export { joinBands, SYNTHESIS_PAST_BYTES } from './sbr/qmf';
export { addRows, BANDS, OTHER_BANDS } from './sbr/rows';

/** Room for every table that the caller may make. */
export const TABLE_BYTES = 1 << 19;
export const TABLES = memory.data(TABLE_BYTES, 64);

/** Where the running decoder's state starts. */
export function stateAddress(): usize {
  return (__heap_base + 63) & ~63;
}

// Long-term prediction (ISO/IEC 14496-3, 4.6.7): the spectrum of earlier output, one lag back, is added to some bands.
import { Floats } from '../common/arrays';
import { addScaled, copyScaled } from '../common/vectors';
import { read } from './bits';
import { Channel } from './channel';
import { analyse, Filterbank } from './filterbank';
import { format } from './format';
import { applyTns } from './tns';

const GAINS = memory.data<f32>([0.570829, 0.696616, 0.813004, 0.911304, 0.9849, 1.067894, 1.194601, 1.369533]);
const MAX_BANDS = 40;
/** Two blocks of output from this offset on, then the overlap, then zeros. The longest lag may reach before them. */
const PAST = 512;
export const HISTORY_BYTES = PAST + 4 * 4096;

const ESTIMATE = memory.data(2 * 4096, 16);
const SPECTRUM = memory.data(4096, 16);

/** `ltp_data_present`, and `ltp_data` for a long window. */
export function readLongTerm(channel: Channel): void {
  if (!read(1)) return;
  channel.lag = read(11);
  channel.lagGain = load<f32>(GAINS + (read(3) << 2));
  channel.predictedBands = min(channel.bands, MAX_BANDS);
  for (let band = 0; band < channel.predictedBands; band++) channel.predicted[band] = read(1);
}

export function predictLongTerm(channel: Channel, history: usize, filterbank: Filterbank): void {
  if (channel.predictedBands == 0) return;
  const length = format.length;
  copyScaled(history + PAST + ((2 * length - channel.lag) << 2), ESTIMATE, 2 * length, channel.lagGain);
  analyse(filterbank, channel, changetype<Floats>(ESTIMATE), SPECTRUM);
  applyTns(channel, changetype<Floats>(SPECTRUM));
  for (let band = 0; band < channel.predictedBands; band++) {
    if (!channel.predicted[band]) continue;
    const span = channel.span(band);
    addScaled(SPECTRUM + span.start, channel.spectrum + span.start, (<i32>(span.end - span.start)) >> 2, 1);
  }
}

/** Takes in a block's output, and the half that waits for the next block. */
export function rememberOutput(history: usize, output: usize, overlap: usize): void {
  const bytes = (<usize>format.length) << 2;
  history += PAST;
  memory.copy(history, history + bytes, bytes);
  memory.copy(history + bytes, output, bytes);
  memory.copy(history + 2 * bytes, overlap, bytes);
}

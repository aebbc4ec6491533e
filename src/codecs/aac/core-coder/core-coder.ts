import { type AacConfig, AOT_LTP, AOT_MAIN } from '../../../formats/aac/config.js';
import { ID_CCE, ID_CPE } from '../../../formats/aac/layout.js';
import { kernel } from '../kernel.js';
import type { RawBlock } from './block.js';
import { addCouplings, type Coupling } from './coupling.js';
import type { Channel, Element } from './elements.js';
import { filterbankTables } from './filterbank.js';
import { thinningTables } from './thinning.js';

/** From the spectra of a block to samples, by the tools in the order of ISO/IEC 14496-3, figure 4.2. */
export class CoreCoder {
  private readonly filterbank: number;
  private readonly thinning?: number;
  private readonly objectType: number;
  private readonly length: number;

  /** It gives one sample for each `step`. */
  constructor({ objectType, frameLength }: AacConfig, step: number) {
    if (step > 1) this.thinning = thinningTables(step);
    this.objectType = objectType;
    this.length = frameLength;
    this.filterbank = filterbankTables(frameLength);
  }

  /** Undoes prediction, intensity stereo and TNS, and adds the coupling channels that join as spectra. */
  restoreSpectra({ elements, couplings }: RawBlock): void {
    for (const { element } of couplings) this.restore(element, []);
    for (const element of elements) if (element.id !== ID_CCE) this.restore(element, couplings);
  }

  /** Gives the channel its `output`. */
  transform(channel: Channel): void {
    this.add(channel.block, channel);
    this.finish(channel);
    if (this.objectType === AOT_LTP) kernel.exports.rememberOutput(channel.history, channel.output, channel.overlap);
  }

  /** Puts the sum of the channels in the `output` of the first. Those with its windows share one transform. */
  transformSum(channels: Channel[]): void {
    const { windowsOf, addSpectrum } = kernel.exports;
    const first = channels[0];
    for (let index = 1; index < channels.length; index++) {
      const { block } = channels[index];
      if (windowsOf(block) === windowsOf(first.block)) addSpectrum(block, first.block);
      else this.add(block, first);
    }
    this.transform(first);
  }

  private add(block: number, { overlap, thinned }: Channel): void {
    if (this.thinning) kernel.exports.synthesiseThinned(this.thinning, this.filterbank, block, overlap, thinned);
    else kernel.exports.synthesise(this.filterbank, block, overlap);
  }

  private finish({ overlap, thinned, output }: Channel): void {
    if (this.thinning) kernel.exports.finishThinned(this.thinning, overlap, thinned, output);
    else kernel.exports.finishBlock(overlap, output, this.length);
  }

  private restore(element: Element, couplings: Coupling[]): void {
    const { predict, predictLongTerm, undoIntensity, undoTns } = kernel.exports;
    const { id, channels } = element;
    if (this.objectType === AOT_MAIN) for (const { block, history } of channels) predict(block, history);
    if (id === ID_CPE) undoIntensity(channels[0].block, channels[1].block);
    addCouplings(couplings, element, 'before TNS');
    for (const { block, history } of channels) {
      if (this.objectType === AOT_LTP) predictLongTerm(block, history, this.filterbank);
      undoTns(block);
    }
    addCouplings(couplings, element, 'after TNS');
  }
}

import type * as Mediabunny from 'mediabunny';
import { withEncoder } from '../encoding/with-encoder.js';
import type { AacTrack } from '../../formats/mp4/write.js';
import { planarBlocksOf, type Wave } from '../encoding/wave.js';

/** What the AAC encoder gives. */
export type AacPackets = Pick<AacTrack, 'config' | 'packets'>;

type Toolkit = Pick<
  typeof Mediabunny,
  'AdtsOutputFormat' | 'AudioSample' | 'AudioSampleSource' | 'NullTarget' | 'Output'
>;

/** FFmpeg's AAC encoder comes as a plug-in of Mediabunny, and is reached only through it. */
async function loadToolkit(): Promise<Toolkit> {
  // Naming the parts lets a bundler drop the rest.
  const { AdtsOutputFormat, AudioSample, AudioSampleSource, NullTarget, Output } = await import('mediabunny');
  const { registerAacEncoder } = await import('@mediabunny/aac-encoder');
  registerAacEncoder();
  return { AdtsOutputFormat, AudioSample, AudioSampleSource, NullTarget, Output };
}

async function encode(toolkit: Toolkit, pcm: Wave, bitrate: number): Promise<AacPackets> {
  const packets: Uint8Array[] = [];
  let config: Uint8Array | undefined;
  const source = new toolkit.AudioSampleSource({
    codec: 'aac',
    bitrate,
    onEncodedPacket(packet, metadata) {
      config ??= metadata?.decoderConfig?.description as Uint8Array | undefined;
      packets.push(packet.data);
    },
  });
  // Its own output is thrown away: only the packets are wanted, for a file that records the exact length.
  const output = new toolkit.Output({ format: new toolkit.AdtsOutputFormat(), target: new toolkit.NullTarget() });
  output.addAudioTrack(source);
  try {
    await output.start();
    let position = 0;
    for (const planes of planarBlocksOf(pcm)) {
      const data = new Float32Array(planes.length * planes[0].length);
      planes.forEach((plane, channel) => data.set(plane, channel * plane.length));
      const shape = { format: 'f32-planar', numberOfChannels: pcm.channels, sampleRate: pcm.rate } as const;
      const sample = new toolkit.AudioSample({ ...shape, data, timestamp: position / pcm.rate });
      await source.add(sample).finally(() => sample.close());
      position += planes[0].length;
    }
    await output.finalize();
  } catch (error) {
    // This ends the encoder's worker thread.
    await output.cancel();
    throw error;
  }
  if (!config) throw new Error('it gave no AudioSpecificConfig');
  return { config, packets };
}

/** Encodes at least one frame of checked samples. */
export function encodePackets(pcm: Wave, bitrate: number): Promise<AacPackets> {
  return withEncoder('@mediabunny/aac-encoder', loadToolkit, (toolkit) => encode(toolkit, pcm, bitrate));
}

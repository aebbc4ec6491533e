export { align, Aligner, type AlignOptions, type AlignStream, type CapturedBlock } from './align.js';
export type { AudioBlock } from './block.js';
export type { CaptureOptions } from './capture/capture.js';
export { fromMediaStream, type MediaStreamLike, microphone, type MicrophoneOptions } from './capture/microphone.js';
export type { Clock } from './clock.js';
export { channelMatrix, type ChannelMatrix, type ChannelSet } from '../dsp/channel-mixer.js';
export { convert, type ConvertStream } from './convert/convert.js';
export { type FeatureBlock, logMel } from './features.js';
export {
  type ConvertedBlock,
  Converter,
  type ConvertOptions,
  type Interleaving,
  type Layout,
} from './convert/converter.js';
export type { PcmBlock, SampleArray, SampleFormat, Samples } from './convert/pcm.js';
export type { Dither, NoiseShaping } from '../dsp/quantizer.js';
export type { StreamDecodeOptions } from './decode/options.js';
export { PacketDecoder, type PacketDecoderOptions } from './decode/packet-decoder.js';
export { PushDecoder } from './decode/push-decoder.js';
export { follow, type FollowOptions } from './follow.js';
export type { MixInput, MixInputOptions, MixOptions } from './mix/mix-driver.js';
export { mix, type MixEntry, type MixStream } from './mix/mix.js';
export type { MixerInput, MixerInputOptions } from './mix/mixer-input.js';
export { Mixer, type MixerOptions } from './mix/mixer.js';
export type { PlayOptions } from './play/options.js';
export { play, type PlayStream } from './play/play.js';
export type { SeekTarget } from './play/player.js';
export type { BlockSource } from './reader.js';
export { RingBuffer } from './ring-buffer.js';
export type { DeviceCounts } from './sinks/device-pacer.js';
export { deviceSink, type DeviceSink, type DeviceSinkOptions } from './sinks/device-sink.js';
export { type AudioDevice, type DeviceFormat, type NodeWritable, pcmDevice } from './sinks/device.js';
export type { PcmSinkOptions, SinkCounts } from './sinks/pcm-packer.js';
export { wavSink, type WavSink, type WavSinkOptions } from './sinks/wav-sink.js';
export { WindowCutter, type WindowShape } from './sinks/window-cutter.js';

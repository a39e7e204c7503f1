// The package's whole public interface. What is named here keeps working from release to release.

// Flowgraphs
export { channel } from './flowgraphs/channel.js';
export { frontEnd } from './flowgraphs/front-end.js';
export { burstReceiver, frameDecoder, type ReceiverSettings, receiver } from './flowgraphs/receiver.js';
export { type RelaySettings, relay } from './flowgraphs/relay.js';
export { type TransmitterSettings, transmitter } from './flowgraphs/transmitter.js';

// Blocks, in the order that a signal meets them
export { byteSource, type UserData } from './blocks/byte-source.js';
export { type FramerSettings, framer } from './blocks/framer.js';
export { type EncoderSettings, turboEncoder } from './blocks/turbo-encoder.js';
export { hierarchicalMapper, type MapperSettings } from './blocks/hierarchical-mapper.js';
export { type Burst, burstBuilder } from './blocks/burst-builder.js';
export { pulseShaper } from './blocks/pulse-shaper.js';
export { burstSynchroniser, type ReceivedBurst } from './blocks/burst-synchroniser.js';
export { amplifier } from './blocks/amplifier.js';
export { softDemapper } from './blocks/soft-demapper.js';
export { combiner, SoftMemory } from './blocks/combiner.js';
export { turboDecoder } from './blocks/turbo-decoder.js';
export { deframer } from './blocks/deframer.js';
export { byteSink, type Delivery } from './blocks/byte-sink.js';

// Writing a block, and running a flowgraph between captures or radios
export { block, type Stage } from './blocks/block.js';
export { through } from './blocks/through.js';
export { type Capture, type CaptureOptions, type CaptureOverrides, openCapture } from './hardware/captures/reader.js';
export { type CaptureSettings, writeCapture } from './hardware/captures/writer.js';
export { openRadio } from './hardware/open-radio.js';
export { type Gain, type Gains, type Radio, RadioLost, type RadioOptions } from './hardware/radio.js';
export type { RadioSettings } from './hardware/radio-settings.js';
export { InputError } from './src/errors.js';

// What flows between blocks
export type { Packet } from './src/burst/builder.js';
export type { Miss } from './src/burst/synchroniser.js';
export type { Link } from './src/burst/link.js';
export type { ChannelSettings } from './src/channel/settings.js';
export type { Iq } from './src/dsp/iq.js';
export type { PerUser, User } from './src/modem/constellation.js';
export type { Observation } from './src/modem/observation.js';
export type { SoftMetrics } from './src/modem/soft-metrics.js';
export type { Layers } from './src/hierarchical/layer-code.js';
export type { Run } from './src/transport/run.js';
export type { Transfer } from './src/transport/transfer.js';

import { blockFading } from '../../src/channel/block-fading.js';
import type { ChannelModel } from '../../src/channel/model.js';
import { type Trace, traceGainDb } from '../../src/channel/trace.js';
import { fromDb } from '../../src/dsp/decibels.js';
import { Random } from '../../src/dsp/random.js';
import type { AnyProtocol } from '../../src/scheme/protocol.js';

/** Each round is at a random time in the trace. Links that the model leaves out, or makes free of noise, stay so. */
function traced(trace: Trace, model: ChannelModel): ChannelModel {
  return function* (trial) {
    for (const own of model(trial)) {
      const [seconds, phases] = [trace.seconds * trial.random.uniform(), trial.random.uint32()];
      const gain = (from: string, to: string): number | undefined => {
        const modelled = own.gain(from, to);
        return Number.isFinite(modelled) ? fromDb(traceGainDb(trace, from, to, seconds)) : modelled;
      };
      yield {
        snr: own.snr,
        gain,
        coefficient(from, to) {
          const [size, turn] = [
            Math.sqrt(gain(from, to) ?? 0),
            new Random(phases, [from, to].sort().join(' ')).phasor(),
          ];
          return { re: size * turn.re, im: size * turn.im };
        },
      };
    }
  };
}

export function channelModelOf({ channel = blockFading() }: AnyProtocol, trace: Trace | undefined): ChannelModel {
  return trace ? traced(trace, channel) : channel;
}

import { powerOf } from '../../src/channel/fade-laws.js';
import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { overlaid, scaled, sumOf, transformed } from '../../src/dsp/level.js';
import { withNoise } from '../../src/dsp/noise.js';
import type { Random } from '../../src/dsp/random.js';
import { newFloats } from '../../src/kernels/runtime.js';
import { NOTHING } from '../../src/modem/observation.js';
import type { Medium } from '../../src/scheme/medium.js';

/**
 * A steady gain and noise, with perfect synchronisation. A lone sender's phase is known, so it is left out. The receiver
 * also knows the power of any interference, and counts that as noise.
 */
export function symbolMedium(noise: Random, bystandersNoise?: Random): Medium {
  return {
    bystanders: bystandersNoise && symbolMedium(bystandersNoise),
    carry({ header, payload }, snr, _users, _ends, interference = []) {
      const payloadSymbols = sampleCount(payload);
      const gain = Math.sqrt(snr);
      const heard = withNoise(payload, 1, noise, gain);
      const others = interference.map((other) => ({ start: 0, samples: scaled(other.packet.payload, other.gain) }));
      return {
        header: { payloadSymbols, ...header },
        payload: {
          symbols: others.length === 0 ? heard : overlaid([{ start: 0, samples: heard }, ...others], 0, payloadSymbols),
          gains: newFloats(payloadSymbols, gain),
          noiseVariance: interference.reduce((sum, other) => sum + powerOf(other.gain), 1),
        },
      };
    },

    mix(senders) {
      const { header, payload } = senders[0].packet;
      const count = header.overlap?.count ?? 1;
      const gains = Array<Iq | undefined>(count).fill(undefined);
      const signals = senders.map(({ packet, gain }) => {
        const share = { re: gain.re / Math.sqrt(count), im: gain.im / Math.sqrt(count) };
        gains[packet.header.overlap?.place ?? 0] = transformed(payload, { ii: 0, qq: 0, i: share.re, q: share.im });
        return scaled(packet.payload, share);
      });
      const headers = gains.map((_, place) => {
        const own = senders.find(({ packet }) => (packet.header.overlap?.place ?? 0) === place)?.packet;
        return own && { ...own.header, payloadSymbols: sampleCount(own.payload) };
      });
      const mixture = { symbols: withNoise(sumOf(signals), 1, noise), gains, headers };
      return { header: { ...header, payloadSymbols: sampleCount(payload) }, payload: NOTHING, mixture };
    },
  };
}

// The two ways in which a simulation carries a scheme's packets.

import { pipe, tap } from 'rxjs';
import { collect } from '../blocks/through.js';
import { channel } from '../flowgraphs/channel.js';
import { burstReceiver } from '../flowgraphs/receiver.js';
import { buildBurst, type Packet } from '../src/burst/builder.js';
import { DEFAULT_LINK } from '../src/burst/link.js';
import { BURST_AMPLITUDE, shapePulses } from '../src/burst/pulse.js';
import { type ChannelSettings, converterLevel } from '../src/channel/settings.js';
import { toDb } from '../src/dsp/decibels.js';
import { type Iq, sampleCount } from '../src/dsp/iq.js';
import { scaled } from '../src/dsp/level.js';
import { withNoise } from '../src/dsp/noise.js';
import type { Random } from '../src/dsp/random.js';
import type { Medium } from '../src/schemes/scheme.js';

/** A steady gain and noise, with perfect synchronisation. The gain's phase is known, so it is left out. */
export function symbolMedium(noise: Random): Medium {
  return {
    carry({ header, payload }, snr) {
      const payloadSymbols = sampleCount(payload);
      const gain = Math.sqrt(snr);
      return {
        header: { ...header, payloadSymbols },
        payload: {
          symbols: withNoise(scaled(payload, gain), 1, noise),
          gains: new Float32Array(payloadSymbols).fill(gain),
          noiseVariance: 1,
        },
      };
    },
  };
}

/** A burst comes after up to this many samples of noise. */
const LONGEST_DELAY = 256;

/** Real bursts through the channel emulator and the real receiver. `onHeard` gets the samples that reach each user. */
export function waveformMedium(
  faults: ChannelSettings,
  noise: Random,
  onHeard?: (samples: Iq, user: number | undefined) => void,
): Medium {
  const bursts = new Map<Packet, Iq>();
  return {
    carry(packet, snr, user) {
      const sent =
        bursts.get(packet) ?? shapePulses(buildBurst(packet), DEFAULT_LINK.sampleRate / DEFAULT_LINK.symbolRate);
      bursts.set(packet, sent);
      const air = channel({
        ...faults,
        snrDb: Math.max(-100, Math.min(300, toDb(snr))),
        signalDbfs: toDb(BURST_AMPLITUDE ** 2),
        levelDbfs: converterLevel(),
        delaySamples: LONGEST_DELAY * noise.uniform(),
        seed: noise.uint32(),
      });
      return collect(
        [sent],
        pipe(
          air,
          tap((samples) => onHeard?.(samples, user)),
          burstReceiver(),
        ),
      ).at(0);
    },
  };
}

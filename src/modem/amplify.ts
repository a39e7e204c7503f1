// Amplify-and-forward: what the relay sends, and how a user must weigh it.
import type { Iq } from '../dsp/iq.js';
import { scaled, scaledEach } from '../dsp/level.js';
import type { Observation } from './observation.js';

/** Within a burst, a fade is made up for by at most 10 dB. */
const LEAST_RELATIVE_GAIN = Math.sqrt(0.1);

interface Amplified {
  /** Signal and noise together, at unit mean energy. */
  readonly symbols: Iq;
  /** The signal's share of that over the noise's. */
  readonly snr: number;
}

/** With a steady gain g, this scales by 1 / sqrt(g² + N) (Sallam 2013, 3.3.2.2). */
export function amplify({ symbols, gains, noiseVariance }: Observation): Amplified {
  const least = LEAST_RELATIVE_GAIN * Math.sqrt(gains.reduce((sum, gain) => sum + gain * gain, 0) / gains.length);
  if (!(least > 0)) return { symbols: new Float32Array(symbols.length), snr: 0 };
  const inverses = gains.map((gain) => 1 / Math.max(gain, least));
  const noise = (noiseVariance * inverses.reduce((sum, inverse) => sum + inverse * inverse, 0)) / gains.length;
  return { symbols: scaled(scaledEach(symbols, inverses), 1 / Math.sqrt(1 + noise)), snr: 1 / noise };
}

/**
 * An observation of the relay's symbols, as one of the source's. Only part of what the relay sent was signal, and the
 * rest adds to the receiver's own noise. Sallam's eq. 3.36 leaves both out, and so is not maximal-ratio.
 */
export function throughAmplifier({ symbols, gains, noiseVariance }: Observation, forwardedSnr: number): Observation {
  const noiseShare = 1 / (1 + forwardedSnr);
  const signalAmplitude = Math.sqrt(1 - noiseShare);
  const whitening = gains.map((gain) => 1 / Math.sqrt(noiseVariance + gain * gain * noiseShare));
  return {
    symbols: scaledEach(symbols, whitening),
    gains: gains.map((gain, n) => gain * signalAmplitude * whitening[n]),
    noiseVariance: 1,
  };
}

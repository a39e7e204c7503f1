// Amplify-and-forward: what the relay sends, and how a user must weigh it.

import type { Iq } from '../dsp/iq.js';
import { scaled, scaledEach } from '../dsp/level.js';
import { newFloats } from '../kernels/runtime.js';
import type { Observation } from './observation.js';

/** Within a burst, a fade is made up for by at most 10 dB. */
const LEAST_RELATIVE_GAIN = Math.sqrt(0.1);

interface Amplified {
  /** Signal and noise together, at unit mean energy. */
  readonly symbols: Iq;
  /** The signal's share of that over the noise's. */
  readonly snr: number;
}

function energyOf(values: Float32Array): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n] * values[n];
  return sum;
}

/** With a steady gain g, this scales by 1 / sqrt(g² + N) (Sallam 2013, 3.3.2.2). */
export function amplify({ symbols, gains, noiseVariance }: Observation): Amplified {
  const least = LEAST_RELATIVE_GAIN * Math.sqrt(energyOf(gains) / gains.length);
  if (!(least > 0)) return { symbols: new Float32Array(symbols.length), snr: 0 };
  const inverses = newFloats(gains.length);
  for (let n = 0; n < gains.length; n++) inverses[n] = 1 / Math.max(gains[n], least);
  const noise = (noiseVariance * energyOf(inverses)) / gains.length;
  return { symbols: scaled(scaledEach(symbols, inverses), 1 / Math.sqrt(1 + noise)), snr: 1 / noise };
}

/**
 * An observation of the relay's symbols, as one of the source's. Only part of what the relay sent was signal, and the
 * rest adds to the receiver's own noise. Sallam's eq. 3.36 leaves both out, and so is not maximal-ratio.
 */
export function throughAmplifier({ symbols, gains, noiseVariance }: Observation, forwardedSnr: number): Observation {
  const noiseShare = 1 / (1 + forwardedSnr);
  const signalAmplitude = Math.sqrt(1 - noiseShare);
  const [whitening, whitened] = [newFloats(gains.length), newFloats(gains.length)];
  for (let n = 0; n < gains.length; n++) {
    whitening[n] = 1 / Math.sqrt(noiseVariance + gains[n] * gains[n] * noiseShare);
    whitened[n] = gains[n] * signalAmplitude * whitening[n];
  }
  return { symbols: scaledEach(symbols, whitening), gains: whitened, noiseVariance: 1 };
}

/** The SNR of two hops through an amplifier, as one. */
export function amplifiedSnr(first: number, second: number): number {
  return (first * second) / (first + second + 1);
}

import { type Iq, sampleCount } from './iq.js';
import { momentsOf, transformed } from './level.js';
import { RunningEstimate } from './running-estimate.js';

/** An image stronger than -12 dB is no radio's fault, but a signal that favours one axis. */
const MAX_LOPSIDEDNESS = 0.47;

/**
 * Corrects the receiver's IQ imbalance, blindly, in a stream without DC. Bursts and noise favour no axis, so
 * c = E[x²] / E[|x|²] is zero for them. An imbalance adds an image, x = s + w conj(s), and makes c = 2w / (1 + |w|²).
 */
export function iqBalance(samplesPerSymbol: number): (samples: Iq) => Iq {
  const lopsidedness = new RunningEstimate();
  return (samples) => {
    const { ii, qq, iq } = momentsOf(samples);
    const reading = { re: (ii - qq) / (ii + qq), im: (2 * iq) / (ii + qq) };
    if (Math.hypot(reading.re, reading.im) < MAX_LOPSIDEDNESS) {
      // Loud stretches count most: noise that hardly stirs the converter is lopsided by its rounding.
      lopsidedness.update(reading, (2 * samplesPerSymbol) / sampleCount(samples), (ii + qq) * sampleCount(samples));
    }
    const c = lopsidedness.value;
    if (c.re === 0 && c.im === 0) return samples;
    const scale = 1 / (1 + Math.sqrt(1 - c.re ** 2 - c.im ** 2));
    const [re, im] = [scale * c.re, scale * c.im];
    return transformed(samples, { ii: 1 - re, iq: -im, qi: -im, qq: 1 + re });
  };
}

import { type Complex, concatenate, type Iq, sampleCount, span } from './iq.js';
import { momentsOf, transformed } from './level.js';
import { RunningEstimate } from './running-estimate.js';

/** A step in DC is pinned down to this many symbols. */
const FINEST_SYMBOLS = 32;
/** In variances: two halves whose means differ by this much have a step between or within them. */
const STEP = 16;

interface Reading extends Complex {
  readonly variance: number;
}

function meanOf(samples: Iq, samplesPerSymbol: number): Reading {
  const { i, q, ii, qq } = momentsOf(samples);
  // A burst's samples are independent only a symbol apart. The floor is that of 32-bit rounding.
  const spread = Math.max(ii + qq - i * i - q * q, 1e-7 * (ii + qq));
  return { re: i, im: q, variance: (spread * samplesPerSymbol) / sampleCount(samples) };
}

/** Subtracts the receiver's DC offset, chunk after chunk. Quiet stretches show it best, so they count most. Exact zeros stay zeros. */
export function dcRemoval(samplesPerSymbol: number): (samples: Iq) => Iq {
  const dc = new RunningEstimate();
  const withoutDc = (samples: Iq): Iq => {
    const middle = sampleCount(samples) >> 1;
    if (middle === 0) return samples;
    const halves = [span(samples, 0, middle), span(samples, middle)];
    const [a, b] = halves.map((half) => meanOf(half, samplesPerSymbol));
    const stepped = (a.re - b.re) ** 2 + (a.im - b.im) ** 2 > STEP * (a.variance + b.variance);
    if (stepped && middle >= FINEST_SYMBOLS * samplesPerSymbol) return concatenate(halves.map(withoutDc));

    const variance = (a.variance + b.variance) / 4;
    if (variance === 0) return samples;
    dc.update({ re: (a.re + b.re) / 2, im: (a.im + b.im) / 2 }, variance, 1 / variance);
    const { re, im } = dc.value;
    return re === 0 && im === 0 ? samples : transformed(samples, { i: -re, q: -im });
  };
  return withoutDc;
}

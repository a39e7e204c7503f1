import { begin, kernels, lend, put, reserve, takeFloats } from '../kernels/runtime.js';
import { type Iq, sampleCount } from './iq.js';

/** The sum of samples[lag + n] conj(pattern[n]), for every lag at which the pattern fits. */
export function correlate(samples: Iq, pattern: Iq): Iq {
  const lags = sampleCount(samples) - sampleCount(pattern) + 1;
  begin();
  const output = reserve(8 * lags);
  // The zero that follows the pattern rounds an odd length up.
  kernels.correlate(put(samples), lend(pattern), sampleCount(pattern), lags, output);
  return takeFloats(output, 2 * lags);
}

/** The sum of samples[n + lag] conj(samples[n]) over each whole block. `blockLength` is even. */
export function laggedProducts(samples: Iq, lag: number, blockLength: number): Iq {
  const blocks = Math.floor((sampleCount(samples) - lag) / blockLength);
  begin();
  const output = reserve(8 * blocks);
  const input = lend(samples);
  kernels.blockProducts(input + 8 * lag, input, blockLength, blocks, output);
  return takeFloats(output, 2 * blocks);
}

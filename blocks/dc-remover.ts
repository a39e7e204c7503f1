import type { OperatorFunction } from 'rxjs';
import { type Iq, sampleCount } from '../src/dsp/iq.js';
import { momentsOf, transformed } from '../src/dsp/level.js';
import { RunningEstimate } from '../src/dsp/running-estimate.js';
import { chunkwise } from './rechunker.js';

/** 4096 symbols, which delays a live signal by 8 ms at the default rate; less where that would fill the cache. */
export function estimationSamples(samplesPerSymbol: number): number {
  return Math.min(2 ** 18, 2 ** Math.round(Math.log2(4096 * samplesPerSymbol)));
}

/** Subtracts the receiver's DC offset. Quiet stretches show it best, so they count most. */
export function dcRemover(samplesPerSymbol: number): OperatorFunction<Iq, Iq> {
  return chunkwise(() => {
    const dc = new RunningEstimate();
    return (samples) => {
      const { i, q, ii, qq } = momentsOf(samples);
      if (ii + qq === 0) return samples;
      // A burst's samples are independent only a symbol apart. The floor is that of 32-bit rounding.
      const variance = (Math.max(ii + qq - i * i - q * q, 1e-7 * (ii + qq)) * samplesPerSymbol) / sampleCount(samples);
      dc.update({ re: i, im: q }, variance, 1 / variance);
      const { re, im } = dc.value;
      return re === 0 && im === 0 ? samples : transformed(samples, { i: -re, q: -im });
    };
  }, estimationSamples(samplesPerSymbol));
}

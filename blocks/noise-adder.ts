import { identity, type OperatorFunction } from 'rxjs';
import type { Iq } from '../src/dsp/iq.js';
import { withNoise } from '../src/dsp/noise.js';
import { Random } from '../src/dsp/random.js';
import { chunkwise } from './rechunker.js';

/** Adds white Gaussian noise of this power, I and Q together, to every sample. */
export function noiseAdder(power: number, seed: number): OperatorFunction<Iq, Iq> {
  if (power === 0) return identity;
  return chunkwise(() => {
    const random = new Random(seed, 'noise');
    return (samples) => withNoise(samples, power, random);
  });
}

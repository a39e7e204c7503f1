import { begin, kernels, put, takeFloats } from '../kernels/runtime.js';
import { type Iq, sampleCount } from './iq.js';
import type { Random } from './random.js';

/** `samples` plus white circular Gaussian noise, whose `power` is that of I and Q together. */
export function withNoise(samples: Iq, power: number, random: Random): Iq {
  begin();
  const address = put(samples);
  kernels.addNoise(address, sampleCount(samples), power, put(random.words(16)));
  return takeFloats(address, samples.length);
}

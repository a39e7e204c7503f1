import { begin, kernels, lend, put, reserve, takeFloats } from '../kernels/runtime.js';
import { type Iq, sampleCount } from './iq.js';
import type { Random } from './random.js';

const STATE = new Uint32Array(16);

/** `samples` times `gain`, plus white circular Gaussian noise, whose `power` is that of I and Q together. */
export function withNoise(samples: Iq, power: number, random: Random, gain: number = 1): Iq {
  begin();
  const output = reserve(samples.byteLength);
  kernels.addNoise(lend(samples), sampleCount(samples), gain, power, put(random.fill(STATE)), output);
  return takeFloats(output, samples.length);
}

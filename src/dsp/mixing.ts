import { begin, kernels, put, takeFloats } from '../kernels/runtime.js';
import { type Iq, sampleCount } from './iq.js';

/** Shifts up in frequency: sample n times exp(j 2 pi (startCycles + n cyclesPerSample)). */
export function mixed(samples: Iq, cyclesPerSample: number, startCycles: number = 0): Iq {
  begin();
  const address = put(samples);
  kernels.mix(address, sampleCount(samples), startCycles, cyclesPerSample);
  return takeFloats(address, samples.length);
}

function multiply(samples: Iq, factors: Iq, conjugate: boolean): Iq {
  begin();
  const address = put(samples);
  kernels.multiply(address, put(factors.subarray(0, samples.length)), sampleCount(samples), Number(conjugate));
  return takeFloats(address, samples.length);
}

/** Sample by sample; `factors` may be the longer. */
export function times(samples: Iq, factors: Iq): Iq {
  return multiply(samples, factors, false);
}

export function timesConjugate(samples: Iq, factors: Iq): Iq {
  return multiply(samples, factors, true);
}

import { begin, kernels, lend, reserve, takeFloats } from '../kernels/runtime.js';
import { type Iq, sampleCount } from './iq.js';

/** Shifts up in frequency: sample n times exp(j 2 pi (startCycles + n cyclesPerSample)). */
export function mixed(samples: Iq, cyclesPerSample: number, startCycles: number = 0): Iq {
  begin();
  const output = reserve(samples.byteLength);
  kernels.mix(lend(samples), sampleCount(samples), startCycles, cyclesPerSample, output);
  return takeFloats(output, samples.length);
}

function multiply(samples: Iq, factors: Iq, conjugate: boolean): Iq {
  begin();
  const output = reserve(samples.byteLength);
  kernels.multiply(
    lend(samples),
    lend(factors.subarray(0, samples.length)),
    sampleCount(samples),
    Number(conjugate),
    output,
  );
  return takeFloats(output, samples.length);
}

/** Sample by sample; `factors` may be the longer. */
export function times(samples: Iq, factors: Iq): Iq {
  return multiply(samples, factors, false);
}

export function timesConjugate(samples: Iq, factors: Iq): Iq {
  return multiply(samples, factors, true);
}

import { identity, type OperatorFunction } from 'rxjs';
import type { Iq } from '../src/dsp/iq.js';
import { Resampler, type ResamplingFilter, resamplingBank } from '../src/dsp/resampler.js';
import { filtering } from './rechunker.js';

/** Output n is the input at time n × step - delay, in input samples. The filter adds no delay of its own. */
export function resampler(step: number, lowPass: ResamplingFilter, delay: number = 0): OperatorFunction<Iq, Iq> {
  if (step === 1 && delay === 0) return identity;
  const bank = resamplingBank(step, lowPass);
  return filtering(() => new Resampler(bank, step, delay));
}

import { identity, type OperatorFunction } from 'rxjs';
import type { Iq } from '../src/dsp/iq.js';
import { mixed } from '../src/dsp/mixing.js';
import { chunkwise } from './rechunker.js';

/** Shifts a stream up in frequency: sample n times exp(j 2 pi n cyclesPerSample). */
export function mixer(cyclesPerSample: number): OperatorFunction<Iq, Iq> {
  if (cyclesPerSample === 0) return identity;
  return chunkwise(() => (samples, first) => mixed(samples, cyclesPerSample, (first * cyclesPerSample) % 1));
}

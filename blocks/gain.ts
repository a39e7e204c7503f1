import { identity, type OperatorFunction } from 'rxjs';
import type { Iq } from '../src/dsp/iq.js';
import { scaled } from '../src/dsp/level.js';
import { chunkwise } from './rechunker.js';

/** Multiplies every sample's amplitude by `factor`. */
export function gain(factor: number): OperatorFunction<Iq, Iq> {
  return factor === 1 ? identity : chunkwise(() => (samples) => scaled(samples, factor));
}

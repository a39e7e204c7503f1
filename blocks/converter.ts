import { identity, type OperatorFunction } from 'rxjs';
import { type ConverterFaults, converted } from '../src/channel/converter.js';
import type { Iq } from '../src/dsp/iq.js';
import { chunkwise } from './rechunker.js';

/** A receiver's own faults, in this order: IQ imbalance, DC, clipping and quantisation. */
export function converter(faults: ConverterFaults): OperatorFunction<Iq, Iq> {
  if (Object.values(faults).every((fault) => fault === undefined)) return identity;
  return chunkwise(() => (samples) => converted(samples, faults));
}

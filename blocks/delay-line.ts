import { concat, type OperatorFunction } from 'rxjs';
import type { Iq } from '../src/dsp/iq.js';

const ZEROS = new Float32Array(1 << 14);

/** Puts a whole number of zero samples before a stream. */
export function delayLine(samples: number): OperatorFunction<Iq, Iq> {
  const silence = Array.from({ length: Math.ceil((2 * samples) / ZEROS.length) }, (_, k) =>
    ZEROS.subarray(0, 2 * samples - k * ZEROS.length),
  );
  return (source) => concat(silence, source);
}

import type { Iq } from '../dsp/iq.js';

/** What a node heard, with the carrier's phase removed: symbols[n] = gains[n] × sent[n] + noise. */
export interface Observation {
  readonly symbols: Iq;
  /** One real amplitude for each symbol. */
  readonly gains: Float32Array;
  /** Of I and Q together. */
  readonly noiseVariance: number;
}

export function partOf({ symbols, gains, noiseVariance }: Observation, from: number, to: number): Observation {
  return { symbols: symbols.subarray(2 * from, 2 * to), gains: gains.subarray(from, to), noiseVariance };
}

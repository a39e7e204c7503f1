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

/** What a node heard of several senders at once: symbols[n] = Σ gains[k][n] × sent[k][n] + noise of unit power. */
export interface Mixture {
  readonly symbols: Iq;
  /** For each sender, a complex gain for each symbol; or nothing, if it was silent or too weak to tell. */
  readonly gains: readonly (Iq | undefined)[];
}

/** The payload of a burst that has a mixture instead. */
export const NOTHING: Observation = { symbols: new Float32Array(0), gains: new Float32Array(0), noiseVariance: 1 };

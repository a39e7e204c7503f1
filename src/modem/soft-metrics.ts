// On one axis, write the base and refinement bits as s, r = ±1 (+1 for 0). The level is s (d1 + r d2), and
//
//   ln p(y | s, r) = s (2 g y d1 / N) + r (-2 g² d1 d2 / N) + s r (2 g y d2 / N) + constant
//
// for gain g and noise variance N. So three numbers hold all that a copy says about an axis: one for each user's bit
// and one for their product. Independent copies add, term by term, whatever their ratios and whoever has the base
// layer, and nothing is lost until the other user's bit is summed out at the end.
import { concatenate } from '../dsp/iq.js';
import { begin, kernels, put, reserve, takeFloats, viewFloats } from '../kernels/runtime.js';
import { type Constellation, distancesOf, otherUser, type User } from './constellation.js';
import type { Observation } from './observation.js';

/** User 1's term for every axis, then user 2's, then the products'. */
export type SoftMetrics = Float32Array;

export function demap({ symbols, gains, noiseVariance }: Observation, { ratio, baseUser }: Constellation): SoftMetrics {
  const { d1, d2 } = distancesOf(ratio);
  begin();
  const [first, second, product] = [0, 1, 2].map(() => reserve(symbols.byteLength));
  const [base, refinement] = baseUser === 1 ? [first, second] : [second, first];
  kernels.demap(put(symbols), put(gains), gains.length, noiseVariance, d1, d2, base, refinement, product);
  return concatenate([first, second, product].map((term) => viewFloats(term, symbols.length)));
}

/** The optimal combination of two copies with independent noise. */
export function combine(a: SoftMetrics, b: SoftMetrics): SoftMetrics {
  const sum = new Float32Array(a.length);
  for (let at = 0; at < sum.length; at++) sum[at] = a[at] + b[at];
  return sum;
}

/** ln(P(0) / P(1)) for each of a user's bits. */
export function bitLikelihoods(metrics: SoftMetrics, user: User): Float32Array {
  const axes = metrics.length / 3;
  begin();
  const terms = put(metrics);
  const output = reserve(4 * axes);
  const term = (index: number): number => terms + 4 * axes * index;
  kernels.bitLikelihoods(term(user - 1), term(otherUser(user) - 1), term(2), axes, output);
  return takeFloats(output, axes);
}

// What the turbo code can decode, in a few table look-ups. The kernels in ../kernels/assembly/code-model.ts do those.
//
// A layer loses 1% of its frames when the mutual information of its bits is about 0.6, whatever the constellation.
// The equivocation is 1 - that mutual information. For two levels it depends only on their squared distance, and over
// several copies squared distances add. The constants were fitted to simulations at ratios from 1.1 to 1000.
import { begin, kernels, lendConstant } from '../kernels/runtime.js';
import type { Hierarchy, User } from '../modem/hierarchy.js';

/** The equivocation at which half of the frames are lost, and how fast the odds of that grow with it. */
const EVEN_EQUIVOCATION = 0.455;
const STEEPNESS = 88;

const STEPS = 256;
/** For two levels whose squared distance over N0 is x = 4 u / (1 - u), the log-likelihood ratio is normal, of mean x and variance 2x. */
const TWO_LEVEL_EQUIVOCATION = Float64Array.from({ length: STEPS + 2 }, (_, k) => {
  if (k >= STEPS) return 0;
  const x = (4 * k) / (STEPS - k);
  let sum = 0;
  for (let z = -8; z <= 8; z += 0.25) sum += Math.exp((-z * z) / 2) * Math.log1p(Math.exp(-x - Math.sqrt(2 * x) * z));
  return (0.25 * sum) / Math.sqrt(2 * Math.PI) / Math.LN2;
});

const ODDS_STEPS = 1024;
/** The odds that a frame is lost, for equivocations from -1 to 2, which is more than they span. */
const ODDS = Float64Array.from({ length: 3 * ODDS_STEPS }, (_, k) =>
  Math.exp(STEEPNESS * (k / ODDS_STEPS - 1 - EVEN_EQUIVOCATION)),
);

/** Begins a series of calls to the model's kernels, which no other kernel may interrupt. */
export function beginCodeModel(): void {
  begin();
  kernels.useCodeTables(lendConstant(TWO_LEVEL_EQUIVOCATION), lendConstant(ODDS), STEEPNESS);
}

/** The Es/N0 at which a single copy loses 1% of a user's frames. Infinite if it carries nothing for that user. */
export function snrNeeded(user: User, { ratio, baseUser }: Hierarchy): number {
  let [low, high] = [1e-2, 1e8];
  beginCodeModel();
  const enough = (snr: number): boolean => kernels.chanceOfLossAlone(ratio, Number(user === baseUser), snr) < 0.01;
  if (!enough(high)) return Number.POSITIVE_INFINITY;
  while (high > 1.001 * low) {
    const middle = Math.sqrt(low * high);
    if (enough(middle)) high = middle;
    else low = middle;
  }
  return high;
}

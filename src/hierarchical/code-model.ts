// What the turbo code can decode, in a few table look-ups.
//
// A layer loses 1% of its frames when the mutual information of its bits is about 0.6, whatever the constellation.
// The equivocation is 1 - that mutual information. For two levels it depends only on their squared distance, and over
// several copies squared distances add. The constants were fitted to simulations at ratios from 1.1 to 1000.
import type { Constellation, User } from '../modem/constellation.js';

/** The equivocation at which half of the frames are lost, and how fast the odds of that grow with it. */
const EVEN_EQUIVOCATION = 0.455;
const STEEPNESS = 88;
/** How much not knowing the other user's bit adds. */
const CROSSTALK = 0.33;
/** The share that the code realises of what new parity bits promise over repeated ones. */
const PARITY_YIELD = 0.75;
/** The Es/N0 at which the receiver finds half of the bursts. A copy much weaker than this is not there to combine. */
const FINDABLE_SNR = 0.27;

const STEPS = 256;
/** For two levels whose squared distance over N0 is x = 4 u / (1 - u), the log-likelihood ratio is normal, of mean x and variance 2x. */
const TWO_LEVEL_EQUIVOCATION = Float64Array.from({ length: STEPS + 2 }, (_, k) => {
  if (k >= STEPS) return 0;
  const x = (4 * k) / (STEPS - k);
  let sum = 0;
  for (let z = -8; z <= 8; z += 0.25) sum += Math.exp((-z * z) / 2) * Math.log1p(Math.exp(-x - Math.sqrt(2 * x) * z));
  return (0.25 * sum) / Math.sqrt(2 * Math.PI) / Math.LN2;
});

function twoLevelEquivocation(squaredDistance: number): number {
  const place = (STEPS * squaredDistance) / (squaredDistance + 4);
  const k = place | 0;
  return TWO_LEVEL_EQUIVOCATION[k] + (place - k) * (TWO_LEVEL_EQUIVOCATION[k + 1] - TWO_LEVEL_EQUIVOCATION[k]);
}

/** Squared distances over N0, as one copy shows them to one user. A search asks thousands of times, so it refills one. */
export class Separation {
  /** Between the two values of its own bit, with the other user's bit 0, and 1. */
  outer = 0;
  inner = 0;
  /** 2 d1 and 2 d2, which say how the other's bit interferes. */
  far = 0;
  near = 0;

  of(user: User, { ratio, baseUser }: Constellation, snr: number): this {
    // With unit energy, 4 d1² = 2 / (1 + e²) for e = d2 / d1.
    const e = 1 / ratio;
    const far = (2 * snr) / (1 + e * e);
    const near = far * e * e;
    this.outer = user === baseUser ? far * (1 + e) * (1 + e) : near;
    this.inner = user === baseUser ? far * (1 - e) * (1 - e) : near;
    this.far = far;
    this.near = near;
    return this;
  }
}

const NOTHING_HEARD = new Separation();

export function findable(snr: number): number {
  if (snr > 20 * FINDABLE_SNR) return snr;
  const square = (snr * snr) / (FINDABLE_SNR * FINDABLE_SNR);
  return snr === 0 ? 0 : snr / (1 + 1 / (square * square * square * square));
}

/** Of one copy, or of two that carry the same coded bits. */
export function equivocationOf(a: Separation, b: Separation = NOTHING_HEARD): number {
  const near = twoLevelEquivocation(a.near + b.near);
  const crosstalk = CROSSTALK * twoLevelEquivocation(a.far + b.far) * (1 - near);
  if (a.outer === a.near && b.outer === b.near) return near + crosstalk;
  return (twoLevelEquivocation(a.outer + b.outer) + twoLevelEquivocation(a.inner + b.inner)) / 2 + crosstalk;
}

/** Of two copies that share the data bits, which are half of each, and have different parity bits. */
export function equivocationWithNewParity(a: Separation, b: Separation): number {
  const repeated = equivocationOf(a, b);
  return repeated + (PARITY_YIELD * (equivocationOf(a) + equivocationOf(b) - 1 - repeated)) / 2;
}

const ODDS_STEPS = 1024;
/** For equivocations from -1 to 2, which is more than they span. */
const ODDS = Float64Array.from({ length: 3 * ODDS_STEPS }, (_, k) =>
  Math.exp(STEEPNESS * (k / ODDS_STEPS - 1 - EVEN_EQUIVOCATION)),
);

/** The odds that a frame is lost: exp(STEEPNESS (equivocation - EVEN_EQUIVOCATION)), to six digits and in a fraction of the time. */
export function oddsOfLoss(equivocation: number): number {
  const place = (equivocation + 1) * ODDS_STEPS;
  const k = (place + 0.5) | 0;
  const rest = (place - k) * (STEEPNESS / ODDS_STEPS);
  return ODDS[k] * (1 + rest * (1 + rest * (0.5 + rest / 6)));
}

export function chanceOfLoss(equivocation: number): number {
  return 1 / (1 + 1 / oddsOfLoss(equivocation));
}

/** The Es/N0 at which a single copy loses 1% of a user's frames. Infinite if it carries nothing for that user. */
export function snrNeeded(user: User, constellation: Constellation): number {
  let [low, high] = [1e-2, 1e8];
  const enough = (snr: number): boolean =>
    chanceOfLoss(equivocationOf(new Separation().of(user, constellation, snr))) < 0.01;
  if (!enough(high)) return Number.POSITIVE_INFINITY;
  while (high > 1.001 * low) {
    const middle = Math.sqrt(low * high);
    if (enough(middle)) high = middle;
    else low = middle;
  }
  return high;
}

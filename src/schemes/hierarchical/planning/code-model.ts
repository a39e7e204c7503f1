// What the turbo code can decode, in a few multiplications.
//
// A layer decodes once the mutual information I of its bits passes about 0.6. For two levels a distance D apart,
// 1 - I is close to log2(1 + c), where c = exp(-k D² Es/N0) is how easily they are confused. Over several copies the
// squared distances add, so confusions multiply. A user's "doubt" is 2^(2 (1 - I)): 4 with no signal, 1 with no noise.
import { type Constellation, distancesOf, type User } from '../../../modem/constellation.js';

/** k: chosen so that 1% of frames are lost where they really are on QPSK, at 1.45 dB. */
const SHARPNESS = 0.408;
/** The share of a confusion of both bits at once that counts, fitted to the base layer of uniform 16-QAM. */
const CROSSTALK = 0.22;
/** The doubt at which half of the frames are lost. */
const EVEN_DOUBT = 1.87;
/** The Es/N0 at which the receiver finds half of the bursts. A copy much weaker than this is not there to combine. */
const FINDABLE_SNR = 0.27;

/** How easily a user confuses its bit's two values, and two more confusions that say how the other's bit interferes. */
export interface Confusion {
  /** With the other user's bit 0, and 1. */
  readonly outer: number;
  readonly inner: number;
  /** Of levels 2 d1 apart, and 2 d2. */
  readonly far: number;
  readonly near: number;
}

export const NOTHING_HEARD: Confusion = { outer: 1, inner: 1, far: 1, near: 1 };

export function findable(snr: number): number {
  const square = (snr / FINDABLE_SNR) ** 2;
  const eighth = square * square * square * square;
  return snr === 0 ? 0 : snr / (1 + 1 / eighth);
}

export function confusionOf(user: User, { ratio, baseUser }: Constellation, snr: number): Confusion {
  const { d1, d2 } = distancesOf(ratio);
  const scale = -4 * SHARPNESS * snr;
  const far = Math.exp(scale * d1 * d1);
  const near = Math.exp(scale * d2 * d2);
  if (user !== baseUser) return { outer: near, inner: near, far, near };
  return { outer: Math.exp(scale * (d1 + d2) * (d1 + d2)), inner: Math.exp(scale * (d1 - d2) * (d1 - d2)), far, near };
}

/** Of one copy, or of two that carry the same coded bits. */
export function doubtOf(a: Confusion, b: Confusion = NOTHING_HEARD): number {
  const crosstalk = 1 + CROSSTALK * a.far * b.far * (1 - a.near * b.near);
  return (1 + a.outer * b.outer) * (1 + a.inner * b.inner) * crosstalk * crosstalk;
}

/** Of two copies that share the data bits, which are half of each, and have different parity bits. */
export function doubtWithNewParity(a: Confusion, b: Confusion): number {
  return Math.sqrt((doubtOf(a, b) * doubtOf(a) * doubtOf(b)) / 4);
}

/** The odds that a frame is lost: the 64th power of the doubt follows the code's waterfall. */
export function oddsOfLoss(doubt: number): number {
  let odds = doubt / EVEN_DOUBT;
  for (let squarings = 0; squarings < 6; squarings++) odds *= odds;
  return odds;
}

export function chanceOfLoss(doubt: number): number {
  return 1 / (1 + 1 / oddsOfLoss(doubt));
}

/** The Es/N0 at which a single copy loses 1% of a user's frames. Infinite if it carries nothing for that user. */
export function snrNeeded(user: User, constellation: Constellation): number {
  let [low, high] = [1e-2, 1e8];
  const enough = (snr: number): boolean => chanceOfLoss(doubtOf(confusionOf(user, constellation, snr))) < 0.01;
  if (!enough(high)) return Number.POSITIVE_INFINITY;
  while (high > 1.001 * low) {
    const middle = Math.sqrt(low * high);
    if (enough(middle)) high = middle;
    else low = middle;
  }
  return high;
}

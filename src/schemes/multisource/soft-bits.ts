// A soft bit here is the mean of ±1, with +1 for 0. Sum-product then needs neither exponentials nor logarithms:
// the soft bit of an XOR is a product, and two opinions of one bit combine as `both` does.

/** Never quite certain, so that two opinions can contradict each other without giving NaN. */
export const NEARLY = 1 - 1e-9;

export function both(a: number, b: number): number {
  return (NEARLY * (a + b)) / (1 + a * b);
}

/** P(0) / P(1). */
export function oddsOf(soft: number): number {
  return (1 + soft) / (1 - soft);
}

export function softOf(odds: number): number {
  return (NEARLY * (odds - 1)) / (odds + 1);
}

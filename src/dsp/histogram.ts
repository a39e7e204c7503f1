/** Values in rising order, each with how often it came. */
export type Histogram = readonly (readonly [value: number, count: number])[];

export function histogramOf(...parts: Histogram[]): Histogram {
  const counts = new Map<number, number>();
  for (const [value, count] of parts.flat()) counts.set(value, (counts.get(value) ?? 0) + count);
  return [...counts].sort(([a], [b]) => a - b);
}

/** Each value, with the share that is no greater. */
export function cdfOf(histogram: Histogram): [value: number, share: number][] {
  const total = histogram.reduce((sum, [, count]) => sum + count, 0);
  let below = 0;
  return histogram.map(([value, count]) => {
    below += count;
    return [value, below / total];
  });
}

export function quantileOf(histogram: Histogram, share: number): number | undefined {
  return cdfOf(histogram).find(([, below]) => below >= share)?.[0];
}

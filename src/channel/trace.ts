// Link gains over time, from a measurement.

/** One direction of a link. The times are in seconds from the trace's start, and in order. */
export interface Series {
  readonly times: Float64Array;
  /** -Infinity where the link is blocked. */
  readonly gainsDb: Float64Array;
}

export interface Trace {
  /** By `linkName`. */
  readonly links: ReadonlyMap<string, Series>;
  /** To the end of its last row, which lasts as long as rows do on average. */
  readonly seconds: number;
}

export function linkName(from: string, to: string): string {
  return `${from} ${to}`;
}

/**
 * A row holds until the link's next, and the first also before its time. A link without rows has those of the other
 * direction, and without those too it is blocked.
 */
export function traceGainDb({ links }: Trace, from: string, to: string, seconds: number): number {
  const series = links.get(linkName(from, to)) ?? links.get(linkName(to, from));
  if (!series) return Number.NEGATIVE_INFINITY;
  let [low, high] = [0, series.times.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (series.times[middle] <= seconds) low = middle;
    else high = middle;
  }
  return series.gainsDb[low];
}

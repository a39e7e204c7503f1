/** From `start` up to but excluding `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export function sizeOfRanges(ranges: readonly Range[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** The first frame from `from` on that lies in `ranges`, or Infinity. */
export function nextIn(ranges: readonly Range[], from: number): number {
  return Math.max(from, ranges.find(({ end }) => end > from)?.start ?? Number.POSITIVE_INFINITY);
}

/** A set of frame numbers, kept as ranges so that its memory follows the gaps and not the length of a transfer. */
export class FrameSet {
  size = 0;
  private readonly ranges: Range[] = [];

  has(frame: number): boolean {
    return this.ranges[this.firstEndingAfter(frame)]?.start <= frame;
  }

  /** Whether the frame was new. */
  add(frame: number): boolean {
    if (this.has(frame)) return false;
    const next = this.firstEndingAfter(frame);
    const from = this.ranges[next - 1]?.end === frame ? next - 1 : next;
    const to = this.ranges[next]?.start === frame + 1 ? next + 1 : next;
    this.ranges.splice(from, to - from, {
      start: from < next ? this.ranges[from].start : frame,
      end: to > next ? this.ranges[next].end : frame + 1,
    });
    this.size++;
    return true;
  }

  /** The frames below `count` that are missing. */
  gaps(count: number): Range[] {
    return [...this.ranges, { start: count, end: count }]
      .map(({ start }, k) => ({ start: this.ranges[k - 1]?.end ?? 0, end: Math.min(start, count) }))
      .filter(({ start, end }) => start < end);
  }

  private firstEndingAfter(frame: number): number {
    let low = 0;
    let high = this.ranges.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.ranges[middle].end > frame) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

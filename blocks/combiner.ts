import { defer, map, type OperatorFunction } from 'rxjs';
import { combine, type SoftMetrics } from '../src/modem/soft-metrics.js';
import { FrameSet } from '../src/transport/frame-set.js';
import type { Frame, Run } from '../src/transport/run.js';
import { type Transfer, transferKey } from '../src/transport/transfer.js';

/** Where frames wait for another copy. A `Map` will do. */
export interface MetricStore {
  get(key: string): SoftMetrics | undefined;
  set(key: string, metrics: SoftMetrics): unknown;
  delete(key: string): unknown;
}

/** A stream is an endless series of transfers. A copy of one that is forgotten is merely decoded again. */
const MAX_TRANSFERS = 4096;

/** All that has been heard of the frames that are not yet decoded. */
export class SoftMemory {
  private readonly settled = new Map<string, FrameSet>();

  constructor(private readonly store: MetricStore = new Map()) {}

  /** Adds a copy, and returns the sum so far; or nothing, if the frame is settled. */
  add(transfer: Transfer, { index, content }: Frame<SoftMetrics>): Frame<SoftMetrics>[] {
    const key = transferKey(transfer);
    if (this.settled.get(key)?.has(index)) return [];
    const earlier = this.store.get(`${key} ${index}`);
    const sum = earlier ? combine(earlier, content) : content;
    this.store.set(`${key} ${index}`, sum);
    return [{ index, content: sum }];
  }

  /** The frame is decoded: forget its copies, and ignore any more. */
  settle(transfer: Transfer, index: number): void {
    const key = transferKey(transfer);
    const frames = this.settled.get(key) ?? new FrameSet();
    frames.add(index);
    this.settled.set(key, frames);
    const [oldest] = this.settled.keys();
    if (this.settled.size > MAX_TRANSFERS) this.settled.delete(oldest);
    this.store.delete(`${key} ${index}`);
  }
}

/**
 * Replaces each frame's metrics with the sum over all its copies so far, which is the optimal combination.
 * Whoever decodes the frames should `settle` them in `memory`; without one, every frame is kept to the end.
 */
export function combiner(memory?: SoftMemory): OperatorFunction<Run<SoftMetrics>, Run<SoftMetrics>> {
  return (source) =>
    defer(() => {
      const copies = memory ?? new SoftMemory();
      return source.pipe(
        map((run) => ({ ...run, frames: run.frames.flatMap((frame) => copies.add(run.transfer, frame)) })),
      );
    });
}

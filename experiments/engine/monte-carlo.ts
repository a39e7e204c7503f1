import type { Point, PointSettings } from '../experiment.js';
import type { Engine } from './engine.js';
import { halfWidthOf } from './intervals.js';
import { BATCH_BLOCKS } from './shard.js';
import { type Count, type Counts, merged, type Tally } from './tally.js';

/** With fewer blocks the deep fades may all be still to come, and an interval look tighter than it is. */
const LEAST_BLOCKS_FOR_PRECISION = 1000;

/** From 0 to 1: how far a point is on its way to stopping. */
export function shareDone(
  { blocks, errors, precision, maxBlocks = 1 }: PointSettings,
  tally: Tally | undefined,
): number {
  if (!tally) return 0;
  if (blocks !== undefined) return tally.blocks / blocks;
  const slowest = (share: (counts: Counts) => number): number => Math.min(...tally.users.map(share));
  const sharpness = (count: Count, wanted: number): number => {
    return Math.min(
      ((wanted * count.errors) / count.units / halfWidthOf(count, tally.blocks)) ** 2,
      tally.blocks / LEAST_BLOCKS_FOR_PRECISION,
    );
  };
  const shares = [
    tally.blocks / maxBlocks,
    errors === undefined ? 0 : slowest(({ frames }) => frames.errors / errors),
    precision === undefined
      ? 0
      : slowest(({ bits, outages }) =>
          Math.min(sharpness(bits, precision), outages?.errors ? sharpness(outages, precision) : 1),
        ),
  ];
  return Math.min(1, Math.max(...shares));
}

/**
 * Runs a point on from `start`, giving the tally after each batch. Batches run ahead on the engine but are counted in
 * order, and those past the stop are thrown away, so the number of workers never changes a result.
 */
export async function* runPoint(
  { settings, snrDb, firstBlock = 0 }: Pick<Point, 'settings' | 'snrDb'> & { readonly firstBlock?: number },
  engine: Engine,
  start?: Tally,
): AsyncGenerator<Tally, void> {
  const limit = settings.blocks ?? settings.maxBlocks ?? 0;
  /** By first block. A cluster has too many under way to shift an array. */
  const underWay = new Map<number, Promise<Tally>>();
  let tally = start;
  let next = start?.blocks ?? 0;
  while (shareDone(settings, tally) < 1) {
    while (underWay.size < engine.capacity && next < limit) {
      const count = Math.min(BATCH_BLOCKS[settings.level], limit - next);
      const batch = engine.run({ settings, snrDb, first: firstBlock + next, count });
      // One that is thrown away may fail unheard, when the engine closes.
      batch.catch(() => {});
      underWay.set(next, batch);
      next += count;
    }
    const counted = tally?.blocks ?? 0;
    const oldest = underWay.get(counted) as Promise<Tally>;
    underWay.delete(counted);
    tally = merged(tally, await oldest);
    yield tally;
  }
  engine.abandon?.();
}

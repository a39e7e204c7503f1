import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { Batch } from './batch.js';
import type { Tally } from './tally.js';

/** Where batches run. */
export interface Engine {
  /** How many batches to keep under way, so that no worker waits. It may change. */
  readonly capacity: number;
  run(batch: Batch): Promise<Tally>;
  /** Nobody waits any more for the batches that are under way. */
  abandon?(): void;
  close(): Promise<void>;
}

/** On worker threads, one for each core by default; or for one worker, on this thread. */
export async function localEngine(workers: number = availableParallelism()): Promise<Engine> {
  if (workers > 1) return threadEngine(workers);
  const { runBatch } = await import('./batch.js');
  // Signals and the progress bar get their turn between batches.
  return { capacity: 1, run: (batch) => setImmediate().then(() => runBatch(batch)), close: async () => {} };
}

export async function threadEngine(workers: number): Promise<Engine> {
  const { Piscina } = await import('piscina');
  const pool = new Piscina<Batch, Tally>({
    filename: new URL('./batch.js', import.meta.url).href,
    minThreads: workers,
    maxThreads: workers,
  });
  return { capacity: workers + 1, run: (batch) => pool.run(batch), close: () => pool.destroy() };
}

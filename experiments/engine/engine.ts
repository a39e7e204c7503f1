import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { PACKAGE_ROOT } from '../../hardware/files/package-root.js';
import { fromDb } from '../../src/dsp/decibels.js';
import { InputError } from '../../src/errors.js';
import { USER_MODULES } from '../../src/scheme/user-code.js';
import { schemeNamed } from '../../src/scheme-table.js';
import type { Batch } from './batch.js';
import { type NamedFiles, namedFiles, readNamedFiles } from './named-files.js';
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
  const pool = new Piscina<Batch, Tally | string>({
    filename: join(PACKAGE_ROOT, 'dist/bin/thread.js'),
    workerData: [...USER_MODULES].flatMap(([reference, { path }]) => (path ? [[reference, path]] : [])),
    execArgv: [],
    minThreads: workers,
    maxThreads: workers,
  });
  let latest: { key: string; files: Promise<NamedFiles> } | undefined;
  const filesOf = ({ settings, snrDb }: Batch): Promise<NamedFiles> | undefined => {
    if (namedFiles(settings).length === 0) return undefined;
    const key = JSON.stringify(settings);
    const nodesOf = async (): Promise<readonly string[]> =>
      (await schemeNamed(settings.scheme).protocol(settings, fromDb(snrDb))).nodes;
    if (latest?.key !== key) latest = { key, files: readNamedFiles(settings, nodesOf) };
    return latest.files;
  };
  const run = async (batch: Batch): Promise<Tally> => {
    const files = await filesOf(batch)?.catch((error: unknown) => {
      latest = undefined;
      throw error;
    });
    const outcome = await pool.run({ ...batch, files });
    if (typeof outcome === 'string') throw new InputError(outcome);
    return outcome;
  };
  // A batch that ends while the pool is being destroyed is reported as an error, which would crash the process.
  return { capacity: workers + 1, run, close: () => pool.on('error', () => {}).destroy() };
}

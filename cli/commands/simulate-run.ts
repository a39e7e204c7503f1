// Runs a simulation for the command line, with its progress and its checkpoints.

import { type Engine, localEngine } from '../../experiments/engine/engine.js';
import type { Shard } from '../../experiments/engine/shard.js';
import { interruptedRun, Simulation } from '../../experiments/engine/simulation.js';
import type { Point } from '../../experiments/experiment.js';
import type { RedisAddress } from '../../experiments/queue/address.js';
import { isStream, requireWritable } from '../../hardware/files/output.js';
import { InputError } from '../../src/errors.js';
import { warnOfIgnored } from '../flags/ignored.js';
import type { ResultFlags } from '../flags/result.js';
import { onInterrupt } from '../interrupts.js';
import { counted, warn } from '../reports/print.js';
import { Progress } from '../reports/progress.js';
import { isCsv, printResult, saveResult } from '../reports/result.js';

export interface SimulateFlags extends ResultFlags {
  readonly restart?: boolean;
  readonly workers?: number;
  readonly queue?: RedisAddress;
  readonly shard?: Shard;
}

const CHECKPOINT_MS = 2000;

async function engineFor({ queue, workers }: SimulateFlags): Promise<Engine> {
  if (!queue) return localEngine(workers);
  if (workers !== undefined)
    throw new InputError('with --queue nothing runs here; give --workers to coopwave worker instead');
  return (await import('../../experiments/queue/queue-engine.js')).queueEngine(queue, warn);
}

export async function runAndReport(
  { title, points, inputs }: { title?: string; points: Point[]; inputs: string[] },
  flags: SimulateFlags,
): Promise<void> {
  const { out = '-', shard } = flags;
  const resumable = !isCsv(out) && !isStream(out);
  if (out !== '-') requireWritable(out, inputs);
  warnOfIgnored(flags, { restart: !resumable && 'only a JSON file named with --out is ever resumed' });
  if (shard && isCsv(out))
    throw new InputError('shards are merged from JSON; write this one as .json, and merge them into a .csv');
  if (shard && shard.count > points.length && points.every(({ settings }) => settings.blocks === undefined))
    warn(
      `without --blocks each point goes whole to one shard, so only ${points.length} of the ${shard.count} have work`,
    );
  const earlier = resumable && !flags.restart ? await interruptedRun(out, points, shard) : undefined;
  const kept = earlier?.reduce((sum, { blocks }) => sum + blocks, 0);
  if (kept !== undefined) warn(`resuming ${out}, which has ${counted(kept, 'block')}`);

  const simulation = new Simulation(points, earlier, shard);
  // One after another, so that an older checkpoint never lands on a newer one.
  let saving = Promise.resolve();
  const save = (): Promise<void> => {
    saving = saving.then(() => saveResult(simulation.result(title), flags, inputs));
    return saving;
  };

  const engine = await engineFor(flags);
  const progress = new Progress(
    points.length,
    (done) => `point ${Math.min(points.length, Math.floor(done) + 1)} of ${points.length}`,
  );
  let interrupted = false;
  onInterrupt(async () => {
    interrupted = true;
    progress.stop();
    engine.abandon?.();
    if (!resumable) return;
    await save();
    warn(`interrupted; the same command resumes from ${out}`);
  });
  try {
    let [shown, savedAt] = [0, Number.NEGATIVE_INFINITY];
    for await (const done of simulation.run(engine)) {
      if (interrupted) continue;
      progress.advance(done - shown);
      shown = done;
      if (!resumable || performance.now() - savedAt < CHECKPOINT_MS) continue;
      await save();
      savedAt = performance.now();
    }
  } finally {
    progress.stop();
    await engine.close();
  }

  // Printed first, so that a full disk does not cost the result.
  printResult(simulation.result(title), flags);
  await save();
}

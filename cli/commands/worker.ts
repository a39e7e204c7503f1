import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { queueField, type RedisAddress } from '../../experiments/queue/address.js';
import { InputError } from '../../src/errors.js';
import { USER_MODULES } from '../../src/scheme/user-code.js';
import { example, WORKER_FIELDS, withFields } from '../flags/common.js';
import { interruptSignal } from '../interrupts.js';
import { counted, warn } from '../reports/print.js';

/** It was loaded before the flags were read. A job never names a path, so a worker runs no other code. */
function requireModule(value: string): string {
  if (USER_MODULES.has(value)) return value;
  throw new InputError(`${value} is no module; give a path such as ./mine.mjs, or nothing for coopwave's own schemes`);
}

export function workerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description('run batches for simulate --queue, until it is stopped')
    .option('--scheme <module>', 'a scheme of your own that it is to run; may be repeated', requireModule)
    .option('--plan <module>', 'likewise, a planner', requireModule)
    .addHelpText('after', example('coopwave worker --queue redis://head-node:6379'));
  withFields(command, 'Options:', { queue: queueField('the Redis that simulate uses'), ...WORKER_FIELDS }).action(work);
}

async function work({
  queue,
  workers = availableParallelism(),
}: {
  queue?: RedisAddress;
  workers?: number;
}): Promise<void> {
  if (!queue) throw new InputError('say where the batches are, with --queue redis://HOST:PORT');
  const { startWorker } = await import('../../experiments/queue/worker.js');
  const worker = await startWorker(queue, workers, warn);
  const signal = interruptSignal();
  warn(`working for ${queue.name} on ${counted(workers, 'thread')}`);
  await once(signal, 'abort');
  warn(`stopped after ${counted(await worker.stop(), 'block')}`);
}

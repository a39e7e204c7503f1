// What the queue costs: the CPU time of the coordinator and of Redis for each batch, beside that of the batch itself.
import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { table } from '../cli/print.js';
import { BATCH_BLOCKS } from '../experiments/shard.js';
import { freePort, startRedis } from './redis.js';
import { ENVIRONMENT, MAIN, usageOf } from './speed/measure.js';

const folder = mkdtempSync(join(tmpdir(), 'coopwave-bench-'));
const port = await freePort();
const stopRedis = await startRedis(port, folder);
const queue = `--queue redis://127.0.0.1:${port}`;
const worker = spawn(process.execPath, [MAIN, ...`worker ${queue} --workers 2`.split(' ')], {
  env: ENVIRONMENT,
  stdio: 'ignore',
});

function redisSeconds(): number {
  const info = execFileSync('redis-cli', ['-p', `${port}`, 'info', 'cpu'], { encoding: 'utf8' });
  return [...info.matchAll(/^used_cpu_(?:sys|user):(\S+)/gm)].reduce((sum, [, seconds]) => sum + Number(seconds), 0);
}

/** Each figure is a long run's less a short one's, so that starting does not count. */
function row(flags: string, level: keyof typeof BATCH_BLOCKS, batches: number): string[] {
  const run = (count: number): number[] => {
    const command = `simulate df --snr 14 ${flags} --level ${level} --blocks ${count * BATCH_BLOCKS[level]}`;
    const [local, before, queued] = [
      usageOf(`${command} --workers 2`, folder),
      redisSeconds(),
      usageOf(`${command} ${queue}`, folder),
    ];
    return [local.cpuSeconds, queued.cpuSeconds, redisSeconds() - before, local.wallSeconds, queued.wallSeconds];
  };
  run(batches / 10);
  const [short, long] = [run(batches / 10), run(batches + batches / 10)];
  const [batch, coordinator, redis, localWall, queuedWall] = long.map(
    (seconds, k) => (1000 * (seconds - short[k])) / batches,
  );
  return [
    `${flags} --level ${level}`,
    ...[batch, coordinator, redis, batch / coordinator, queuedWall / localWall].map((value) => value.toPrecision(3)),
  ];
}

try {
  const heading = ['simulate df', 'ms a batch', 'coordinator', 'Redis', 'cores fed', 'time over local'];
  console.log(
    table([
      heading,
      row('--code none --plan uniform', 'symbol', 6000),
      row('--plan coded', 'symbol', 1500),
      row('--plan coded', 'waveform', 200),
    ]),
  );
} finally {
  worker.kill('SIGKILL');
  await stopRedis();
  rmSync(folder, { recursive: true });
}

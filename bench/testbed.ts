// The virtual testbed: its time and memory on small and large files, and the closed loop's goodput on the same fades.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { table } from '../cli/reports/print.js';
import { Random } from '../src/dsp/random.js';
import type { TestbedSummary as Summary } from '../testbed/summary.js';
import { MAIN } from './speed/measure.js';

const VIRTUAL = readFileSync(new URL('../../flowgraphs/testbeds/virtual.yaml', import.meta.url), 'utf8');

/** The most memory that any process of a testbed holds, in MB. */
function largestProcess(parent: number | undefined): number {
  const lines = execFileSync('ps', ['-A', '-o', 'ppid=,rss='], { encoding: 'utf8' }).trim().split('\n');
  return Math.max(
    0,
    ...lines
      .map((line) => line.trim().split(/\s+/).map(Number))
      .flatMap(([ppid, kib]) => (ppid === parent ? (kib * 1024) / 1e6 : [])),
  );
}

async function measure(folder: string, bytes: number, plan: string, seed: number): Promise<string[]> {
  const at = (name: string): string => join(folder, name);
  for (const user of [1, 2]) writeFileSync(at(`${user}`), new Random(user).bytes(bytes));
  writeFileSync(
    at('testbed.yaml'),
    VIRTUAL.replace('plan: coded', `plan: ${plan}`).replace('seed: 1', `seed: ${seed}`),
  );
  const args = ['testbed', at('testbed.yaml'), '--user1', at('1'), '--user2', at('2'), '--out', folder, '--json'];
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: ['ignore', 'pipe', 'ignore'] });
  const memory: number[] = [];
  const timer = setInterval(() => memory.push(largestProcess(child.pid)), 1000);
  const [printed] = await Promise.all([child.stdout.toArray(), once(child, 'close')]);
  clearInterval(timer);

  if (![1, 2].every((user) => readFileSync(at(`${user}`)).equals(readFileSync(at(`user${user}.bin`)))))
    throw new Error('a file differs');
  const { users, wallSeconds, rounds, helperTurns }: Summary = JSON.parse(printed.join(''));
  const airSeconds = Math.max(...users.map((user) => user.airSeconds));
  const halves = [memory.slice(0, memory.length >> 1), memory.slice(memory.length >> 1)].map((half) =>
    Math.max(...half).toFixed(0),
  );
  return [
    `${bytes}`,
    plan,
    `${seed}`,
    wallSeconds.toFixed(0),
    airSeconds.toFixed(1),
    `${helperTurns}/${rounds}`,
    ((16 * bytes) / airSeconds / 1000).toFixed(0),
    halves.join(', '),
  ];
}

const folder = mkdtempSync(join(tmpdir(), 'coopwave-bench-'));
try {
  const rows = [await measure(folder, 200_000, 'coded', 1), await measure(folder, 5_000_000, 'coded', 1)];
  for (const seed of [1, 2, 3]) {
    for (const plan of ['fixed', 'uniform', 'coded']) rows.push(await measure(folder, 400_000, plan, seed));
  }
  console.log(
    table([
      [
        'bytes each',
        'plan',
        'seed',
        'wall (s)',
        'air (s)',
        'relayed rounds',
        'goodput of both (kbit/s)',
        'peak MB, by halves',
      ],
      ...rows,
    ]),
  );
} finally {
  rmSync(folder, { recursive: true });
}

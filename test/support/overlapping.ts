// Testbeds whose bursts overlap, and what their logs say of the skew.
import { readFileSync, writeFileSync } from 'node:fs';
import { workbench } from './cli.js';
import { fileOf } from './signals.js';

export const blockedLink = (...between: string[]) => ({ between, gain: 'blocked' });

/** A folder with t.json and a file of `frames` for each of `users`. `flags` run it, and `compare` checks what arrived. */
export function overlapping(settings: object, users: number, frames: number) {
  const bench = workbench();
  const numbers = Array.from({ length: users }, (_, k) => k + 1);
  for (const user of numbers) writeFileSync(bench.path(`in${user}`), fileOf(frames, user));
  writeFileSync(bench.path('t.json'), JSON.stringify({ sampleRate: 1e6, ...settings }));
  const flags = `testbed t.json ${numbers.map((user) => `--user${user} in${user}`).join(' ')} --out run --json`;
  const compare = numbers.map((user) => `cmp in${user} run/user${user}.bin`).join('; ');
  const events = (kind: string) =>
    (readFileSync(bench.path('run/log.jsonl'), 'utf8').match(/.*\n/g) ?? [])
      .map((line) => JSON.parse(line))
      .filter(({ event }) => event === kind);
  return {
    ...bench,
    flags,
    compare,
    events,
    /** Delivers every file, and gives the summary with the users' total goodput. */
    deliver() {
      const summary = JSON.parse(bench.succeed(`coopwave ${flags}; ${compare}`));
      return { ...summary, goodput: summary.users.reduce((sum, { goodputBps }) => sum + goodputBps, 0) };
    },
    /** From the tenth round that was measured on. */
    settledSkews() {
      const all = events('skew');
      return all.filter(({ round }) => round >= all[0].round + 9).map(({ symbols }) => symbols);
    },
  };
}

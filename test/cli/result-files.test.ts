// A command never costs the user an earlier result, and never blends two.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { readResult } from '../../experiments/results/file.js';
import { requireReadableResult, resultOf } from '../../experiments/results/result.js';
import { usersFolder } from '../support/modules.js';
import { started } from '../support/radios.js';
import { simulate } from '../support/simulate.js';
import { testbedFile } from '../support/testbed.js';

const QUICK = 'coopwave simulate direct --snr 5 --blocks 3 --workers 1';
const ENDLESS = 'simulate direct --snr 5 --blocks 10000000 --workers 1';

/** Starts a command, and waits until it has saved `file`. */
async function saving(path, command: string, file: string) {
  const run = started(path(), command);
  await vi.waitUntil(() => existsSync(path(file)), { timeout: 60_000 });
  return async () => {
    run.child.kill('SIGINT');
    await run.ended;
  };
}

test('a measured result is kept beside whatever replaces it', () => {
  const { succeed, shell, read, write } = usersFolder();
  write('t.json', testbedFile());
  const measure = 'coopwave measure t.json --frames 12 --warm-up 0';
  succeed(`${measure} --out m.json; ${measure} --out m.csv`);
  const [json, csv] = [read('m.json'), read('m.csv')];
  succeed(`${measure} --out m.json --restart`);
  const again = read('m.json');
  expect(shell(`${QUICK} --out m.json --restart`).stderr).toMatch(
    /held a measured result, which is kept as m.old-2.json/,
  );
  succeed('coopwave plot m.json --out m.csv');
  expect(['m.old-1.json', 'm.old-2.json', 'm.old-1.csv'].map(read)).toEqual([json, again, csv]);
});

test('an unfinished run goes beside a finished result, and is resumed from there', async () => {
  const { succeed, read, path } = usersFolder();
  succeed(`${QUICK} --out r.json`);
  const finished = read('r.json');
  await (await saving(path, `${ENDLESS} --out r.json --restart`, 'r.json.partial'))();
  expect(read('r.json')).toBe(finished);
  expect(JSON.parse(read('r.json.partial')).complete).toBe(false);

  const resumed = started(path(), `${ENDLESS} --out r.json`);
  await vi.waitUntil(() => /resuming r.json.partial/.test(resumed.said.stderr), { timeout: 60_000 });
  resumed.child.kill('SIGINT');
  await resumed.ended;
  expect(read('r.json')).toBe(finished);
});

test('a second command on one --out is refused, and a killed one leaves no lock in force', async () => {
  const { succeed, refuse, path } = usersFolder();
  const first = started(path(), `${ENDLESS} --out r.json`);
  await vi.waitUntil(() => existsSync(path('r.json')), { timeout: 60_000 });
  for (const command of [`${QUICK} --restart`, 'coopwave tx --user1 a.bin --user2 b.bin --datatype cf32'])
    refuse(`${command} --out r.json`, /r.json is being written by another command \(process \d+/);
  first.child.kill('SIGKILL');
  await first.ended;
  succeed(`${QUICK} --out r.json --restart`);
  expect(readdirSync(path()).filter((name) => name.endsWith('.lock'))).toEqual([]);
});

test('an --out that cannot be written is refused before any work', () => {
  const { refuse } = usersFolder();
  refuse(`coopwave ${ENDLESS} --out nowhere/r.json`, /nowhere/);
  refuse(`mkdir r.json; coopwave ${ENDLESS} --out r.json`, /r.json.*(folder|directory)/);
});

const TRACE = 'time,from,to,gain_db\n0,bs,user1,0\n0,bs,user2,0\n1,bs,user1,-3\n2,bs,user1,0\n';
const READS_DATA = "import { readFileSync } from 'node:fs';\nreadFileSync('table.txt');\n";

test.each([
  ['trace file', 'table.txt', `${ENDLESS} --trace table.txt`],
  ['data file of a module', 'table.txt', ENDLESS.replace('direct', './reads.mjs')],
])('a run does not resume after its %s has changed', async (kind, file, command) => {
  const { refuse, path, write, read } = usersFolder();
  write(file, TRACE);
  write('reads.mjs', READS_DATA + read('mine.mjs'));
  await (await saving(path, `${command} --out r.json`, 'r.json'))();
  write(file, TRACE.replace('-3', '-9'));
  refuse(`coopwave ${command} --out r.json`, new RegExp(`${kind}.*--restart`));
});

test('the largest result that simulate makes can be read, and a larger one is refused before the run', async () => {
  const { path } = usersFolder();
  const point = await simulate({ scheme: 'sncc', kind: 'direct', users: 16, snr: 0, blocks: 2 });
  const points = Array.from({ length: 10_000 }, (_, k) => ({ ...point, snrDb: k / 200 }));
  writeFileSync(path('large.json'), JSON.stringify(resultOf(undefined, points), null, 2));
  expect((await readResult(path('large.json'))).points.length).toBe(10_000);

  const many = Array(30_000).fill({ ...point, directGainsDb: Array(16).fill(0) });
  expect(() => requireReadableResult(many)).toThrow(/split the experiment/);
});

// Real processes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openCapture } from '../../hardware/captures/reader.js';
import { MAIN, workbench } from '../support/cli.js';
import { fileOf } from '../support/signals.js';
import { NODES, testbedFile } from '../support/testbed.js';

const VIRTUAL = resolve('flowgraphs/testbeds/virtual.yaml');
const BLOCKED = { events: [{ between: ['bs', 'user1'], gain: 'blocked' }] };

function started(settings, frames: number) {
  const bench = workbench(fileOf(frames, 1), fileOf(frames, 2));
  writeFileSync(bench.path('t.json'), testbedFile(settings));
  const child = spawn(
    process.execPath,
    [MAIN, ...'testbed t.json --user1 a.bin --user2 b.bin --out run --json'.split(' ')],
    { cwd: bench.path(), detached: true },
  );
  onTestFinished(() => void child.kill());
  const log = () =>
    existsSync(bench.path('run/log.jsonl'))
      ? readFileSync(bench.path('run/log.jsonl'), 'utf8')
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line))
      : [];
  const until = (holds) => vi.waitUntil(() => log().find(holds), { timeout: 120_000, interval: 10 });
  const pids = () => log().filter(({ event }) => event === 'started');
  const alive = ({ pid }) => {
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  };
  return {
    ...bench,
    child,
    log,
    until,
    closed: once(child, 'close'),
    pidOf: (name: string) => pids().findLast(({ node }) => node === name).pid,
    survivors: () => pids().filter(alive),
  };
}

test('virtual.yaml delivers a pipe and a file, and a recording of that replays', () => {
  const summary = workbench(fileOf(110)).succeed(
    `sed 's/user1: {/& record: true,/' ${VIRTUAL} > t.yaml
    cat a.bin | coopwave testbed t.yaml --user1 /dev/stdin --user2 b.bin --out run --json
    cmp a.bin run/user1.bin; cmp b.bin run/user2.bin; coopwave rx run/user1 --user 1 --out - | cmp - a.bin
    id=$(coopwave rx run/user1 --user 1 --out again --json | grep -m1 '"transfer"' | cut -d'"' -f4)
    coopwave rx run/user1 --user 1 --transfer $id --out - | cmp - a.bin`,
  );
  expect(JSON.parse(summary)).toMatchObject({
    complete: true,
    restarts: 0,
    users: [
      { user: 1, complete: true },
      { user: 2, complete: true },
    ],
  });
});

test('nodes that are killed are started again, a stalled one is named, and a recording replays', async () => {
  const run = started({ air: BLOCKED, nodes: { ...NODES, user1: { ...NODES.user1, record: true } } }, 150);
  await run.until(({ event }) => event === 'forwarded');
  process.kill(run.pidOf('user2'), 'SIGSTOP');
  process.kill(run.pidOf('relay'), 'SIGKILL');
  const { wall } = await run.until(({ text }) => text?.startsWith('user2 has held up the air'));
  await run.until((entry) => entry.event === 'forwarded' && entry.wall > wall);
  process.kill(run.pidOf('user2'), 'SIGCONT');
  await run.until(({ text }) => text === 'user2 is back');
  process.kill(run.pidOf('user2'), 'SIGTERM');

  expect(await run.closed).toEqual([0, null]);
  expect(run.log().at(-1)).toMatchObject({ version: 1, event: 'summary', complete: true, restarts: 2 });
  run.succeed(
    'cmp a.bin run/user1.bin; cmp b.bin run/user2.bin; coopwave rx run/user1.sigmf-meta --user 1 --out - | cmp - a.bin',
  );
});

test('Ctrl-C leaves no process behind, and recordings that replay to the same frames', async () => {
  const run = started(
    { nodes: { bs: NODES.bs, relay: { ...NODES.relay, record: true }, users: { ...NODES.user1, record: true } } },
    5000,
  );
  await run.until(({ event, bytes }) => event === 'progress' && bytes > 5000);
  process.kill(-run.child.pid, 'SIGINT');
  expect(await run.closed).toEqual([null, 'SIGINT']);
  expect(run.survivors()).toEqual([]);
  expect(readdirSync(run.path('run')).filter((name) => !name.includes('sigmf'))).toEqual([
    'gains.csv',
    'log.jsonl',
    'user1.bin.partial',
    'user2.bin.partial',
  ]);

  expect(JSON.parse(run.succeed('coopwave inspect run/relay --json')).bursts.length).toBeGreaterThan(1);
  const live = run.log().find(({ event, user }) => event === 'delivered' && user === 2);
  const { frames } = JSON.parse(run.shell('coopwave rx run/users --user 2 --out again --json').stdout);
  // The replay also decodes the burst that the interruption cut.
  expect(frames.delivered - live.bytes / 188).toSatisfy((more) => more >= 0 && more <= 24);
  run.succeed(
    `cmp -n ${live.holes[0].start} again.partial run/user2.bin.partial; cmp -n ${live.holes[0].start} again.partial b.bin`,
  );
});

test.each([
  [`coopwave testbed ${VIRTUAL} --user1 gone --user2 b.bin --out run`, /bs: cannot read gone/],
  [
    `mkdir run; cp a.bin run/user1.bin; coopwave testbed ${VIRTUAL} --user1 run/user1.bin --user2 b.bin --out run`,
    /both an input and the output/,
  ],
  [`coopwave node user ${VIRTUAL} --out x`, /say which user/],
  [`coopwave node relay ${VIRTUAL}`, /pass --air HOST:PORT/],
])('%s is refused', (script, message) => {
  workbench().refuse(script, message);
});

test.each(['half', 'timed'])(
  '%s radios that each drop 1000 samples every 100 ms keep 85 percent of the goodput',
  async (duplex) => {
    const { path, succeed } = workbench(fileOf(900, 1), fileOf(900, 2));
    const goodput = (drops: object, record = false) => {
      const nodes = Object.fromEntries(
        Object.entries(NODES).map(([name, node]) => [
          name,
          { ...node, duplex, ...drops, record: record && name === 'user1' },
        ]),
      );
      writeFileSync(
        path('t.json'),
        testbedFile({ sampleRate: 2e6, round: 96, nodes, air: { seed: Number(process.env.SEED ?? 1) } }),
      );
      const summary = succeed(
        'coopwave testbed t.json --user1 a.bin --user2 b.bin --out run --json; cmp run/user2.bin b.bin',
      );
      return JSON.parse(summary).users.reduce((sum, { goodputBps }) => sum + goodputBps, 0);
    };
    const whole = goodput({});
    const share = goodput({ dropSamples: 1000, dropEvery: '100 ms' }, true) / whole;
    if (process.env.SEED) console.log(duplex, share);
    expect(share).toBeGreaterThan(0.85);
    // Only a timed radio knows what it lost, and its recording says so.
    const { gaps } = await openCapture(path('run/user1.sigmf-meta'));
    expect(gaps.slice(0, 1)).toEqual(duplex === 'timed' ? [{ sample: 199_000, missing: 1000 }] : []);
  },
);

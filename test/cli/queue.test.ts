// A real Redis on loopback, and real processes.
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort, startRedis } from '../../bench/redis.js';
import { QUEUE_NAME } from '../../experiments/queue/job.js';
import { workbench } from '../support/cli.js';
import { needs, runs } from '../support/needs.js';
import { packageCopy } from '../support/package-copy.js';
import { started } from '../support/radios.js';

const PASSWORD = 's3/cr@t#horse';
const SOON = { timeout: 90_000, interval: 10 };

async function cluster(context) {
  needs(context, 'redis-server', runs('redis-server', '--version'));
  const bench = workbench();
  const port = await freePort();
  const start = () => startRedis(port, bench.path(), '--requirepass', PASSWORD);
  let stop = await start();
  const redis = new Redis({ port, host: '127.0.0.1', password: PASSWORD, maxRetriesPerRequest: null }).on(
    'error',
    () => {},
  );
  const all = [];
  onTestFinished(async () => {
    redis.disconnect();
    await stop();
    expect(all.map(({ said }) => said.stdout + said.stderr).join()).not.toMatch(/horse|^\s+at /m);
  });
  const run = (args: string, main = undefined) => {
    const command = started(bench.path(), `${args} --queue redis://:${PASSWORD}@127.0.0.1:${port}/0`, main);
    all.push(command);
    return { ...command, says: (words: RegExp) => vi.waitUntil(() => words.test(command.said.stderr), SOON) };
  };
  return { ...bench, port, redis, run, stopRedis: () => stop(), startRedis: async () => (stop = await start()) };
}

test('two workers give what one machine gives, to the bit, whatever stops a point', async (context) => {
  const { path, run, succeed } = await cluster(context);
  writeFileSync(
    path('e.yaml'),
    `snr: [6, 12]\nseed: 5\nseries: [{ scheme: af, code: none, plan: mo, blocks: 1234 }, { scheme: df, errors: 30, max-blocks: 900 },
      { scheme: sncc, blocks: 150 }, { scheme: direct, level: waveform, blocks: 25 }]`,
  );
  const coordinator = run('simulate e.yaml --out r.json');
  await coordinator.says(/has no workers/);
  const workers = [1, 2].map(() => run('worker --workers 1'));
  expect((await coordinator.ended).status).toBe(0);
  expect(readFileSync(path('r.json'), 'utf8')).toBe(succeed('coopwave simulate e.yaml --json'));
  for (const { ctrlC } of workers) ctrlC();
  for (const { ended } of workers) expect((await ended).stderr).toMatch(/stopped after [\d,]+ blocks/);
});

test("a worker runs a user's module only if its own command line names it", async (context) => {
  const { path, run, succeed } = await cluster(context);
  const command = 'simulate ./mine.mjs --snr 8 --blocks 300';
  succeed('coopwave example scheme > mine.mjs');
  const bare = run('worker --workers 1');
  expect(await run(command).ended).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/mine.mjs#\w+ is not loaded here/),
  });
  bare.ctrlC();
  await bare.ended;
  const worker = run('worker --workers 1 --scheme ./mine.mjs');
  expect((await run(`${command} --out r.json`).ended).status).toBe(0);
  expect(readFileSync(path('r.json'), 'utf8')).toBe(succeed(`coopwave ${command} --json`));
  worker.ctrlC();
});

test('killing a worker in mid-batch, Redis, and the coordinator loses nothing and counts nothing twice', async (context) => {
  const { path, run, redis, succeed, stopRedis, startRedis } = await cluster(context);
  const command = 'simulate af --code none --plan uniform --snr 10,14 --blocks 30000';
  const saved = () => (existsSync(path('r.json')) ? JSON.parse(readFileSync(path('r.json'), 'utf8')) : { points: [] });
  const blocks = () => saved().points.reduce((sum, point) => sum + point.blocks, 0);
  /** Holds a worker still at a moment when it has a job. */
  const freezeInMidBatch = async ({ child }) => {
    const active = () => redis.llen(`bull:${QUEUE_NAME}:active`);
    await vi.waitUntil(
      async () => child.kill('SIGCONT') && (await active()) > 0 && child.kill('SIGSTOP') && (await active()) > 0,
      SOON,
    );
  };

  const [first, coordinator] = [run('worker --workers 1'), run(`${command} --out r.json`)];
  await vi.waitUntil(() => blocks() > 0, SOON);
  await freezeInMidBatch(first);
  first.child.kill('SIGKILL');
  const [second, atDeath] = [run('worker --workers 1'), blocks()];
  await vi.waitUntil(() => blocks() > atDeath, SOON);

  // It comes back from an older snapshot, with jobs that have since been counted and without those since added.
  await redis.save();
  await freezeInMidBatch(second);
  await stopRedis();
  await coordinator.says(/does not answer/);
  const atOutage = blocks();
  await startRedis();
  second.child.kill('SIGCONT');
  await vi.waitUntil(() => blocks() > atOutage, SOON);

  coordinator.child.kill('SIGKILL');
  expect(saved().complete).toBe(false);
  expect(await run(`${command} --out r.json`).ended).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/resuming/),
  });
  expect(readFileSync(path('r.json'), 'utf8')).toBe(succeed(`coopwave ${command} --json`));
});

test('with the rights that the docs name, a run outlasts a full Redis, does not flood it, and leaves no tallies there', async (context) => {
  const { path, port, redis } = await cluster(context);
  const rights = /`(\+@all[^`]*)`/.exec(readFileSync('docs/clusters.md', 'utf8'))[1];
  await redis.acl('SETUSER', 'lab', 'on', '>horse', ...rights.split(' '));
  const queue = `--queue redis://lab:horse@127.0.0.1:${port}`;
  const refusals = async () => Number(/total_error_replies:(\d+)/.exec(await redis.info('stats'))[1]);
  await redis.config('SET', 'maxmemory', 1);
  const worker = started(path(), `worker --workers 1 ${queue}`);
  const coordinator = started(path(), `simulate af --code none --snr 9 --blocks 300 ${queue}`);
  await vi.waitUntil(() => [worker, coordinator].every(({ said }) => /says: OOM/.test(said.stderr)), SOON);
  const before = await refusals();
  await setTimeout(1000);
  expect((await refusals()) - before).toBeLessThan(200);
  await redis.config('SET', 'maxmemory', 0);
  expect((await coordinator.ended).status).toBe(0);
  await vi.waitUntil(async () => (await redis.xlen(`bull:${QUEUE_NAME}:events`)) === 0, SOON);
});

test('a worker of another version is refused, whether it comes before the run or after', async (context) => {
  const { run } = await cluster(context);
  const other = packageCopy();
  writeFileSync(
    other.path('package.json'),
    readFileSync('package.json', 'utf8').replace(/"version": ".*"/, '"version": "9.9.9"'),
  );
  const early = run('worker --workers 1', other.main);
  await early.says(/working for/);
  const coordinator = run('simulate df --snr 9 --blocks 100');
  await coordinator.says(/refusing the workers that run coopwave 9\.9\.9/);
  await early.says(/refused by a run/);
  expect(await run('worker', other.main).ended).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/refused.*9\.9\.9/),
  });
  early.ctrlC();
  expect((await early.ended).stderr).toMatch(/stopped after 0 blocks/);
});

test('a Redis that is absent, silent or wants another password is named, and the password is not', async (context) => {
  const { port, path, redis } = await cluster(context);
  await redis.acl('SETUSER', 'timid', 'on', '>horse', '~*', '+@all', '-@scripting');
  const silent = createServer().listen(0, '127.0.0.1');
  await once(silent, 'listening');
  onTestFinished(() => void silent.close());
  const simulate = 'simulate df --snr 9';
  const cases = [
    [
      `${simulate} --queue redis://:horse@127.0.0.1:${await freePort()}`,
      /cannot use Redis at 127.0.0.1:\d+ \(.*ECONNREFUSED/,
    ],
    [`worker --queue redis://:horse@127.0.0.1:${silent.address().port}`, /no answer/],
    [`worker --queue redis://:horse@127.0.0.1:${port}`, /WRONGPASS.*right password/],
    [`worker --queue redis://127.0.0.1:${port}`, /NOAUTH.*right password/],
    [`worker --queue redis://:${PASSWORD}@127.0.0.1:${port}/99`, /DB index/],
    [`worker --queue redis://timid:horse@127.0.0.1:${port}`, /NOPERM.*give this user/],
    [`worker --queue http://:horse@127.0.0.1:${port}`, /must be a URL/],
    [`${simulate} --qeue=redis://:horse@127.0.0.1`, /unknown option/],
    ['simulate redis://127.0.0.1?password=horse', /no file and no scheme/],
  ];
  const ends = await Promise.all(cases.map(([args]) => started(path(), args).ended));
  expect(ends).toMatchObject(cases.map(([, message]) => ({ status: 2, stderr: expect.stringMatching(message) })));
  expect(JSON.stringify(ends)).not.toContain('horse');
});

test('without the optional packages, only --queue is missing', () => {
  const { main } = packageCopy('bullmq', 'ioredis', 'zeromq');
  const { succeed, refuse } = workbench();
  succeed(
    `node ${main} simulate df --snr 9 --blocks 10 --shard 1/1 --workers 1 --out 1.json; node ${main} merge 1.json`,
  );
  refuse(`node ${main} worker --queue redis://127.0.0.1:9`, /npm install bullmq ioredis/);
});

test('a run goes on when its connections are cut without a reset, and after a failover', async (context) => {
  const { path, port, redis, succeed } = await cluster(context);
  const sockets = [];
  const proxy = createServer((client) => {
    const server = connect(port, '127.0.0.1');
    for (const socket of [client, server]) sockets.push(socket.on('error', () => {}));
    client.pipe(server).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    proxy.close();
  });
  const queue = `--queue redis://:${PASSWORD}@127.0.0.1:${proxy.address().port}`;
  const command = 'simulate af --code none --plan uniform --snr 10 --blocks 2000 --json';
  const coordinator = started(path(), `${command} ${queue}`);
  await vi.waitUntil(() => /has no workers/.test(coordinator.said.stderr), SOON);
  for (const socket of sockets) socket.unpipe().pause();
  await vi.waitUntil(() => /is back/.test(coordinator.said.stderr), SOON);

  const before = sockets.length;
  await redis.replicaof('127.0.0.1', await freePort());
  await vi.waitUntil(() => /READONLY/.test(coordinator.said.stderr) && sockets.length > before, SOON);
  await redis.replicaof('NO', 'ONE');
  started(path(), `worker --workers 1 ${queue}`);
  expect((await coordinator.ended).stdout).toBe(succeed(`coopwave ${command}`));
});

test('a job that BullMQ gives up as stalled is explained, and is no internal error', async (context) => {
  const { run, redis } = await cluster(context);
  const coordinator = run('simulate direct --snr 10 --blocks 100');
  const waiting = await vi.waitUntil(async () => (await redis.lrange(`bull:${QUEUE_NAME}:wait`, 0, -1))[0], SOON);
  // What BullMQ's check for stalled jobs leaves on one that is past the limit.
  await redis.hset(`bull:${QUEUE_NAME}:${waiting}`, 'defa', 'job stalled more than allowable limit');
  run('worker --workers 1');
  expect((await coordinator.ended).stderr).toMatch(/coopwave: one batch was lost again and again.*memory/);
});

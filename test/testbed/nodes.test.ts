import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createWriteStream, existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/folder.js';
import { fileOf, sameBytes } from '../support/signals.js';
import { NODES, startTestbed } from '../support/testbed.js';

const blocked = (at: number, ...between: string[]) => ({ at, between, gain: 'blocked' });
const { bs, relay, user1 } = NODES;
const timed = Object.fromEntries(Object.entries(NODES).map(([name, node]) => [name, { ...node, duplex: 'timed' }]));

test.each([
  ['df', {}],
  ['af', {}],
  ['user-coop', {}],
  ['df', { plan: 'mpo', nodes: timed }],
  ['df', { control: 'none', passes: 1 }],
])("%s %j: with user 1's direct link blocked, both files arrive", async (scheme, settings) => {
  const run = await startTestbed({ scheme, ...settings, air: { events: [blocked(0, 'bs', 'user1')] } }, { frames: 30 });
  expect(await run.finished).toBe(true);
  expect(run.arrived()).toEqual([true, true]);
  expect(run.of('forwarded').length).toBeGreaterThanOrEqual(3);
});

/** The users hear only the relay, and the relay cannot decode one copy alone. */
const weakFirstHop = (passes: number, seed = 1) => ({
  plan: 'fixed',
  control: 'none',
  passes,
  air: {
    seed,
    events: [
      blocked(0, 'bs', 'user1'),
      blocked(0, 'bs', 'user2'),
      { between: ['bs', 'relay'], gain: 2.4 - 14 - 35 * Math.log10(2) },
    ],
  },
});

test('one pass over a weak first hop delivers nothing of the enhancement layer', async () => {
  const once = await startTestbed(weakFirstHop(1), { frames: 24 });
  await once.finished;
  expect(once.of('delivered').find(({ user }) => user === 2)).toMatchObject({ complete: false, bytes: 0 });
});

const RELAY_SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 8) }, (_, k) => k + 1);

test.each(RELAY_SEEDS)('a live DF relay combines its copies, and remembers what it decoded: seed %i', async (seed) => {
  const run = await startTestbed(weakFirstHop(6, seed), { frames: 24 });
  await run.finished;
  expect(run.arrived()).toEqual([true, true]);
});

test('one radio hosts both users, and lost frames are asked for again', async () => {
  const run = await startTestbed({
    scheme: 'direct',
    plan: 'fixed',
    nodes: { bs, relay, users: user1 },
    air: { snr: 4.9 },
  });
  await run.finished;
  expect(run.arrived()).toEqual([true, true]);
  const sent = run.of('round').reduce((sum, { frames }) => sum + frames, 0);
  expect(sent > 55 && sent < 96).toBe(true);
});

test('the plan follows the links, and the reports are true whatever the power allocation', async () => {
  const events = [
    blocked(0.3, 'bs', 'user1'),
    { at: 1.1, between: ['bs', 'user1'], gain: 0 },
    { at: 1.1, node: 'user2', position: [1.7, 0] },
  ];
  const run = await startTestbed({ air: { events } }, { frames: 150 });
  await run.finished;
  const last = (before: number) => run.of('round').findLast(({ time }) => time < before);
  expect(last(0.3)).toMatchObject({ planned: true, slots: [{ energyShare: 1 }] });
  expect(last(1.1)).toMatchObject({ planned: true, slots: [{}, { baseUser: 1 }] });
  expect(last(1.1).snrsDb).toMatchObject({
    'bs-user2': expect.closeTo(13.9, 0),
    'relay-user1': expect.closeTo(24.2, 0),
  });
  expect(last(1.6)).toMatchObject({
    planned: true,
    slots: [{ baseUser: 2 }],
    snrsDb: { 'bs-user2': expect.closeTo(5.9, 0) },
  });
  expect(run.arrived()).toEqual([true, true]);
});

test('in virtual time, the same seed gives the same run', async () => {
  const rounds = async (seed: number) => {
    const run = await startTestbed({ air: { seed, snr: 8, fading: 'rayleigh', doppler: 1 } }, { frames: 36 });
    await run.finished;
    return run.of('round');
  };
  const first = await rounds(1);
  expect(await rounds(1)).toEqual(first);
  expect(await rounds(2)).not.toEqual(first);
});

test('with the control link cut the nodes carry on with the fixed plan, and then rejoin', async () => {
  const sockets = new Set();
  let cut = false;
  const via = async (address) => {
    const proxy = createServer((near) => {
      const far = connect(address.port, address.host);
      for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
      if (cut) for (const socket of [near, far]) socket.destroy();
      else near.pipe(far).pipe(near);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void proxy.close());
    return { host: '127.0.0.1', port: proxy.address().port };
  };
  let rounds = 0;
  const onEvent = ({ event }) => {
    if (event !== 'round') return;
    cut = ++rounds >= 3 && rounds < 8;
    if (cut) for (const socket of sockets) socket.destroy();
  };
  const run = await startTestbed({ air: { events: [blocked(0, 'bs', 'user1')] } }, { frames: 180, via, onEvent });
  expect(await run.finished).toBe(true);
  expect(run.arrived()).toEqual([true, true]);
  expect(run.of('round')[6].planned).toBe(false);
  expect(run.of('forwarded').filter(({ time }) => time < run.of('round')[7].time)).toHaveLength(7);
  expect(
    run
      .of('control')
      .filter(({ node, peer }) => node === 'bs' && peer === 'user1')
      .map(({ connected }) => connected)
      .slice(0, 3),
  ).toEqual([true, false, true]);
});

test('a user out of all reach does not hold up the other, and the base station gives up in the end', async () => {
  const run = await startTestbed(
    { patience: 0.2, air: { events: [blocked(0, 'bs', 'user2'), blocked(0, 'relay', 'user2')] } },
    { frames: 12 },
  );
  expect(await run.finished).toBe(false);
  expect(run.of('delivered')).toMatchObject([
    { user: 1, complete: true },
    { user: 2, complete: false },
  ]);
  expect(existsSync(run.path('out2'))).toBe(false);
});

test('open loop, what is lost stays lost: the file is partial, with its holes listed', async () => {
  const run = await startTestbed({
    scheme: 'direct',
    control: 'none',
    passes: 1,
    air: { events: [blocked(0.1, 'bs', 'user1')] },
  });
  await run.finished;
  const { holes, file, complete } = run.of('delivered').find(({ user }) => user === 1);
  expect([complete, holes.length]).toEqual([false, 1]);
  expect(sameBytes(readFileSync(file), run.files[0].slice().fill(0, holes[0].start))).toBe(true);
});

async function udpSocket() {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  return socket;
}

test('a pipe arrives in order and datagrams arrive whole, over a link that loses frames', async () => {
  const fifo = scratchFolder()('pipe');
  execFileSync('mkfifo', [fifo]);
  const [free, sink] = [await udpSocket(), await udpSocket()];
  const port = free.address().port;
  free.close();
  onTestFinished(() => void sink.close());
  const got: Buffer[] = [];
  sink.on('message', (datagram) => got.push(datagram));

  const run = await startTestbed(
    { scheme: 'direct', plan: 'fixed', air: { snr: 5 } },
    { sources: [`udp://127.0.0.1:${port}`, fifo], targets: [`udp://127.0.0.1:${sink.address().port}`] },
  );
  const datagrams = [0, 1, 1400, 9000].map((length) => Buffer.from(fileOf(50, length).subarray(0, length)));
  for (const datagram of datagrams) sink.send(datagram, port, '127.0.0.1');
  const stream = fileOf(70, 9);
  createWriteStream(fifo).end(stream);

  await vi.waitUntil(() => got.length === 4 && run.of('delivered').length === 1, { timeout: 60_000 });
  expect(got.sort((a, b) => a.length - b.length).map((each, k) => each.equals(datagrams[k]))).toEqual([
    true,
    true,
    true,
    true,
  ]);
  expect(sameBytes(readFileSync(run.path('out2')), stream)).toBe(true);
});

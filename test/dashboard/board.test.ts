// The dashboard as a page's WebSocket sees it.

import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { Board } from '../../dashboard/board.js';
import { DASHBOARD_PROTOCOL, serveDashboard } from '../../dashboard/server.js';
import { ANY_PORT, parseAddress } from '../../hardware/net/address.js';
import { connect } from '../../hardware/net/client.js';
import { dashboardOf, SOON } from '../support/browser.js';
import { TX, workbench } from '../support/cli.js';
import { usersFolder } from '../support/modules.js';
import { plugIn, started } from '../support/radios.js';
import { fileOf } from '../support/signals.js';
import { NODES, testbedFile } from '../support/testbed.js';

const TOKEN = 'correct-horse';

async function watch(url: string, token = undefined) {
  const peer = await connect(DASHBOARD_PROTOCOL, parseAddress(new URL(url).host), token);
  onTestFinished(() => peer.close());
  const views = [];
  peer.onMessage = (view) => views.push(view);
  return {
    peer,
    views,
    rounds: () =>
      views
        .flatMap(({ rounds }) => rounds)
        .map((round) => ({ ...round, users: round.users.map((each) => ({ unhelped: 0, ...each })) })),
    until: (holds) => vi.waitUntil(() => views.findLast(holds), SOON),
  };
}

async function served(token = undefined) {
  const steering = {
    planner: { chosen: 'coded', options: ['fixed', 'coded'] },
    mode: { chosen: 'df', options: ['df', 'af', 'direct'] },
  };
  const board = new Board({ title: 't', nodes: [{ name: 'relay', sends: true, listens: true }], steering });
  const tell = vi.fn();
  board.join('relay', tell);
  const dashboard = await serveDashboard(board, ANY_PORT, token);
  onTestFinished(() => dashboard.close({ state: 'complete', reason: '' }));
  const socket = (headers = {}, ...more) =>
    new WebSocket(dashboard.url.replace('http', 'ws'), [DASHBOARD_PROTOCOL.name, ...more], { headers });
  return { board, tell, socket, url: dashboard.url };
}

test('the token and the origin are checked, and only the files of the page are served', async () => {
  const { socket, url } = await served(TOKEN);
  const bearer = (token: string) => `bearer.${Buffer.from(token).toString('hex')}`;
  const { origin, port } = new URL(url);
  await expect(once(socket({ origin }), 'open')).rejects.toThrow(/401/);
  await expect(once(socket({ origin }, bearer('wrong-horse')), 'open')).rejects.toThrow(/401/);
  await expect(once(socket({ origin: `http://lab.example:${port}` }, bearer(TOKEN)), 'open')).rejects.toThrow(/403/);
  await once(socket({ origin }, bearer(TOKEN)), 'open');
  await once(socket({ origin: `http://lab.example:${port}`, host: `lab.example:${port}` }, bearer(TOKEN)), 'open');
  const statuses = ['', 'page.js', 'access', 'package.json', '..%2fpackage.json', 'constructor'].map((path) =>
    fetch(url + path),
  );
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 200, 401, 404, 404, 404]);
});

test("without a token, a page under another site's name is refused even if that name leads here", async () => {
  const { socket, url } = await served();
  const host = `lab.example:${new URL(url).port}`;
  await expect(once(socket({ origin: `http://${host}`, host }), 'open')).rejects.toThrow(/403/);
});

test('nodes measure only while a page is open, and a bad order costs only its connection', async () => {
  const { board, tell, url } = await served();
  expect(tell.mock.calls.splice(0).flat()).toEqual([{ watch: { on: false } }]);
  const { peer } = await watch(url);
  peer.send({ mode: 'af' });
  peer.send({ planner: 'psychic' });
  expect(await peer.closed).toMatch(/no such option/);
  await vi.waitFor(
    () => expect(tell.mock.calls.flat()).toEqual([{ watch: { on: true } }, { watch: { on: false } }]),
    SOON,
  );
  expect(board.steering).toEqual({ planner: 'coded', mode: 'af' });
});

test('a page that does not read is dropped, and another carries on', async () => {
  const { board, socket, url } = await served();
  const stalled = socket();
  await once(stalled, 'open');
  stalled.pause();
  const { views, peer } = await watch(url);
  const levels = { sampleRate: 1, spectrumDbfs: Array(200_000).fill(-50) };
  const timer = setInterval(() => board.noteReading('relay', { gains: [], heard: [], combined: [], levels }), 50);
  onTestFinished(() => clearInterval(timer));
  const setWatched = vi.spyOn(board, 'setWatched');
  await vi.waitUntil(() => setWatched.mock.calls.length > 0, SOON);
  const seen = views.length;
  await vi.waitUntil(() => views.length > seen, SOON);
  peer.close();
  await vi.waitUntil(() => setWatched.mock.lastCall[0] === false, SOON);
});

test('rounds tell what the relay added, and an order makes it amplify', async () => {
  const { path } = workbench();
  const events = [{ between: ['bs', 'user1'], gain: 'blocked' }];
  const nodes = { ...NODES, relay: { position: [0.9, 0] } };
  writeFileSync(path('t.json'), testbedFile({ plan: 'fixed', nodes, air: { events } }));
  const run = started(path(), 'testbed t.json --user1 /dev/zero --user2 /dev/zero --out run --dashboard');
  const { peer, rounds, until } = await watch(await dashboardOf(run));
  await until(() => rounds().some(({ unwatched }) => !unwatched));
  expect(rounds().find(({ unwatched }) => !unwatched).users).toMatchObject([
    { user: 1, sent: 12, decoded: 12, unhelped: 0 },
    { user: 2, sent: 12, decoded: 12, unhelped: 12 },
  ]);

  // The last hop is at 44 dB, so the symbols scatter only if the first hop's noise, at 16 dB, is passed on.
  const scatters = (low: number, high: number) => (view) => {
    const { symbols = [] } = view.nodes[2].reading?.heard[0] ?? {};
    const misses = symbols.map((value) =>
      Math.min(...[1, 3].map((level) => (Math.abs(value) - level / Math.sqrt(10)) ** 2)),
    );
    const power = (2 * misses.reduce((a, b) => a + b, 0)) / misses.length;
    return power > low && power < high;
  };
  await until(scatters(0, 0.002));
  peer.send({ mode: 'af' });
  await until(scatters(0.02, 0.04));
});

test("a user's scheme shows its own nodes, their links and its frames", async () => {
  const run = started(usersFolder(fileOf(20_000)).path(), 'testbed lab.yaml --user1 a.bin --out run --dashboard');
  const { until, rounds } = await watch(await dashboardOf(run));
  const { links } = await until(({ links }) => links.length === 4);
  expect(links.map(({ from, to }) => `${from}-${to}`).sort()).toEqual([
    'relay-destination',
    'relay-source',
    'source-destination',
    'source-relay',
  ]);
  await until(() => rounds().some(({ users }) => users[0].sent > 0 && users[0].decoded > 0));
});

test("an uplink's destination shows its links and each source's frames", async () => {
  const { path } = workbench(fileOf(900), fileOf(900));
  const run = started(
    path(),
    `testbed ${process.cwd()}/flowgraphs/testbeds/dlbc.yaml --user1 a.bin --user2 b.bin --user3 a.bin --out run --dashboard`,
  );
  const { until, rounds } = await watch(await dashboardOf(run));
  const { planner } = await until(({ links }) => links.length === 9);
  expect(planner).toBeFalsy();
  await until(() => rounds().some(({ users }) => users.length === 3 && users.every(({ decoded }) => decoded > 0)));
});

test('rx counts what the direct copy would have given alone, whichever copy comes first', async () => {
  const { path, succeed } = workbench();
  succeed(`${TX} --out bs.cf32; coopwave channel bs.cf32 weak.cf32 --snr 0; coopwave relay bs.cf32 r.cf32 --mode df`);
  for (const [direct, unhelped] of [
    ['weak', 0],
    ['bs', 30],
  ]) {
    const { peer, rounds } = await watch(
      await dashboardOf(started(path(), `rx r.cf32 ${direct}.cf32 --user 1 --out got --dashboard`)),
    );
    await peer.closed;
    expect(rounds()).toMatchObject([
      { users: [{ user: 1, sent: 30, decoded: 30, unhelped }], slots: [{ ratio: 2 }, { ratio: 2 }] },
    ]);
  }
});

test.for([
  ['hackrf:', { hackrf: 1 }, 'lnaGain', 'lna', [16, 32, 40]],
  ['usrp:serial=a1', { usrp: 1 }, 'rxGain', 'rx-gain', [25, 30, 76]],
])("an order sets %s's gain, to the nearest that it has", async ([name, kind, gain, told, values], context) => {
  const radios = plugIn(context, { a1: { ...kind, noise: -30 } });
  const run = started(
    workbench().path(),
    `rx ${name} --frequency 915M --sample-rate 2M --user 1 --out got --dashboard`,
  );
  const { peer, until } = await watch(await dashboardOf(run));
  const [{ reading }] = (await until(({ nodes }) => nodes[0].reading?.levels)).nodes;
  expect(reading.gains.map((each) => each.name)).not.toContain('txGain');
  for (const [k, db] of [30, 999].entries()) {
    peer.send({ node: name, gain: { name: gain, db } });
    await radios.until('a1', `${told} ${values[k + 1]}`);
  }
  expect(radios.told('a1', told)).toEqual(values);
});

test('a node that is started again keeps the gain that was last set, from its first burst on', async (context) => {
  const radios = plugIn(context, {
    u1: { usrp: 1, patient: 1 },
    u2: { usrp: 1, patient: 1, 'from-u1': -10 },
    u3: { usrp: 1, patient: 1, 'from-u2': -25 },
  });
  const { path } = workbench(fileOf(20_000));
  const radio = (serial: string, more = {}) => ({ radio: `usrp:serial=${serial}`, ...more });
  const nodes = { bs: radio('u1'), relay: radio('u2', { txGain: 20 }), users: radio('u3') };
  writeFileSync(
    path('t.json'),
    JSON.stringify({ frequency: '915M', sampleRate: 1e6, transmit: true, plan: 'fixed', round: 12, nodes }),
  );
  const run = started(path(), 'testbed t.json --user1 a.bin --user2 b.bin --out run --dashboard');
  const { peer, until } = await watch(await dashboardOf(run));
  await until(({ nodes }) => nodes.find(({ name }) => name === 'relay').reading?.gains.length > 0);
  peer.send({ node: 'relay', gain: { name: 'txGain', db: 7 } });
  await radios.until('u2', 'tx-gain 7');

  process.kill(
    Number(/"relay","event":"started","pid":(\d+)/.exec(readFileSync(path('run/log.jsonl'), 'utf8'))[1]),
    'SIGKILL',
  );
  const sinceRestart = () =>
    radios.log('u2').slice(radios.log('u2').findLastIndex((line) => line.startsWith('tx-frames')));
  await vi.waitUntil(() => radios.told('u2', 'tx-frames').length === 2 && sinceRestart().includes('burst 1'), SOON);
  const before = sinceRestart().slice(0, sinceRestart().indexOf('burst 1'));
  expect(before.findLast((line) => line.startsWith('tx-gain'))).toBe('tx-gain 7');
  run.ctrlC();
  await run.ended;
});

test('--dashboard is refused where it cannot work', () => {
  const { path, refuse } = workbench();
  writeFileSync(path('t.json'), testbedFile({ control: 'none', air: { address: 9 } }));
  const files = '--user1 a.bin --user2 b.bin';
  refuse(`coopwave node bs t.json ${files} --dashboard`, /use coopwave testbed --dashboard/);
  refuse('coopwave node relay t.json --dashboard', /served by bs/);
  refuse('coopwave rx --dashboard a.cf32 --user 1 --out got', /put --dashboard last/);
  refuse('touch a.cf32; coopwave rx a.cf32 --user 1 --out got --dashboard 0.0.0.0:0', /needs a token/);
});

test('a frame that decodes only together with an earlier copy does not count as unhelped', async () => {
  const { path } = workbench();
  // One copy is too weak for the refinement, and two are enough. User 1 hears nothing, so both layers come again.
  const nodes = { ...NODES, relay: { position: [99, 0] }, user1: { position: [0, 99] } };
  writeFileSync(path('t.json'), testbedFile({ plan: 'fixed', nodes, air: { snr: 6.5 } }));
  const run = started(path(), 'testbed t.json --user1 /dev/zero --user2 /dev/zero --out run --dashboard');
  const { rounds, until } = await watch(await dashboardOf(run));
  const watched = (user: number) => rounds().flatMap(({ unwatched, users }) => (unwatched ? [] : users[user - 1]));
  const total = (user: number, count: string) => watched(user).reduce((sum, each) => sum + (each[count] ?? 0), 0);
  await until(() => total(2, 'decoded') > 10);
  expect(total(2, 'unhelped')).toBe(0);
});

test('a server that was started by hand serves the page, and says that all was verified', async () => {
  const { path, succeed } = workbench(fileOf(600), fileOf(600, 2));
  const { relay: _, ...nodes } = NODES;
  writeFileSync(path('t.json'), testbedFile({ scheme: 'direct', nodes }));
  const addressOf = ({ said }) => vi.waitUntil(() => /127\.0\.0\.1:\d+(?!\d|\/)/.exec(said.stderr)?.[0], SOON);
  const air = await addressOf(started(path(), 'air t.json'));
  const bs = started(path(), `node bs t.json --air ${air} --user1 a.bin --user2 b.bin --dashboard`);
  const { peer, views } = await watch(await dashboardOf(bs));
  const control = await addressOf(bs);
  for (const user of [1, 2])
    started(path(), `node user${user} t.json --air ${air} --control ${control} --out got${user}`);
  await peer.closed;
  expect(views.at(-1)).toMatchObject({
    outcome: { state: 'verified' },
    users: [
      { sent: 600, lost: 0 },
      { sent: 600, lost: 0 },
    ],
  });
  succeed('cmp a.bin got1');
});

test('frames to a destination that cannot report are not lost, and the end does not vouch for it', async () => {
  const { path } = workbench(fileOf(100), fileOf(100, 2));
  const { relay: _, ...nodes } = NODES;
  const settings = {
    scheme: 'direct',
    control: 'none',
    passes: 1,
    nodes: { ...nodes, user2: { ...nodes.user2, remote: true } },
  };
  writeFileSync(path('t.json'), testbedFile(settings));
  const run = started(path(), 'testbed t.json --user1 a.bin --user2 b.bin --out run --dashboard');
  const { peer, views } = await watch(await dashboardOf(run));
  const air = await vi.waitUntil(() => /air: .*?(127\.0\.0\.1:\d+)/.exec(run.said.stderr)?.[1], SOON);
  started(path(), `node user2 t.json --air ${air} --out got`);
  await peer.closed;
  const { outcome, users } = views.at(-1);
  expect([outcome.state, outcome.reason]).toEqual(['complete', expect.stringMatching(/Nothing is known of user 2/)]);
  expect(users).toMatchObject([
    { lost: 0, unknown: 0 },
    { lost: 0, unknown: 100 },
  ]);
});

test('of several transfers in a capture, rx shows the one that it writes', async () => {
  const { path, succeed } = workbench(fileOf(40), fileOf(20, 2));
  const said = succeed(
    `${TX} --out 1.cf32 --json; coopwave tx --user1 b.bin --user2 a.bin --out 2.cf32 >&2; cat 1.cf32 2.cf32 > both.cf32`,
  );
  const { transfer } = JSON.parse(said);
  const { peer, views } = await watch(
    await dashboardOf(started(path(), `rx both.cf32 --user 1 --transfer ${transfer} --out got --dashboard`)),
  );
  await peer.closed;
  expect(views.at(-1).users).toMatchObject([
    { sent: 40, lost: 0, progress: { bytes: fileOf(40).length, state: 'verified' } },
  ]);
});

// What the MAC gives every scheme.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MAIN } from '../support/cli.js';
import { usersFolder } from '../support/modules.js';
import { fileOf } from '../support/signals.js';
import { NODES, testbedFile } from '../support/testbed.js';

const LINE = { source: { position: [0, 0] }, relay: { position: [0.5, 0] }, destination: { position: [1, 0] } };
const blocked = (...between: string[]) => ({ between, gain: 'blocked' });
/** Everything that the destination would hear in this time is lost. */
const outage = (from: number, to: number) =>
  ['source', 'relay'].flatMap((node) => [
    { at: from, ...blocked(node, 'destination') },
    { at: to, between: [node, 'destination'], gain: 0 },
  ]);

function lab(frames: number, settings: object) {
  const folder = usersFolder(fileOf(frames));
  cpSync('examples/frames.mjs', folder.path('frames.mjs'));
  const set = (more = {}) =>
    folder.write('t.json', testbedFile({ round: undefined, scheme: './mine.mjs', nodes: LINE, ...settings, ...more }));
  const log = (kind: string) =>
    existsSync(folder.path('run/log.jsonl'))
      ? folder
          .read('run/log.jsonl')
          .split('\n')
          .slice(0, -1)
          .map(JSON.parse)
          .filter(({ event }) => event === kind)
      : [];
  const start = (...flags: string[]) => {
    const child = spawn(process.execPath, [MAIN, 'testbed', 't.json', '--out', 'run', ...flags], {
      cwd: folder.path(),
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    const closed = once(child, 'close');
    onTestFinished(async () => void (child.kill() && (await closed)));
    return { child, closed };
  };
  set();
  const send = (flags = '') =>
    folder.succeed(`rm -rf run; coopwave testbed t.json --user1 a.bin ${flags} --out run; cmp a.bin run/user1.bin`);
  const sent = () => log('round').reduce((sum, { users }) => sum + users[0].sent, 0);
  return { ...folder, set, log, start, send, sent };
}

async function freePort() {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const { port } = socket.address();
  socket.close();
  return port;
}

const UPLINK = { destination: { position: [0, 0] }, user1: { position: [0.6, 0.1] }, user2: { position: [0.6, -0.1] } };

test.each([
  ['the example', { air: { snr: 4 } }, []],
  ['an uplink', { scheme: 'sncc', users: 2, nodes: UPLINK, air: { snr: 22 } }, ['--user2', 'b.bin']],
])('%s carries UDP datagrams, also after a pause that is longer than its patience', async (_, settings, flags) => {
  const { start, log, path } = lab(1, { ...settings, patience: 2 });
  const port = await freePort();
  const { child, closed } = start('--user1', `udp://127.0.0.1:${port}`, ...flags);
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  const size = () =>
    existsSync(path('run/user1.bin.partial')) ? readFileSync(path('run/user1.bin.partial')).length : 0;
  await vi.waitUntil(() => log('round').length > 0, { timeout: 60_000 });
  const datagrams = [1, 1400, 9000].map((length) => fileOf(50, length).subarray(0, length));
  let total = 0;
  for (const datagram of datagrams) {
    socket.send(datagram, port, '127.0.0.1');
    total += datagram.length;
    await vi.waitUntil(() => size() === total, { timeout: 60_000 });
    if (total === 1) await new Promise((resolve) => setTimeout(resolve, 3000));
  }
  child.kill();
  await closed;
  expect(readFileSync(path('run/user1.bin.partial')).equals(Buffer.concat(datagrams))).toBe(true);
  expect(log('summary')[0].users[0].datagrams).toMatchObject({ sent: 3, delivered: 3, dropped: 0 });
});

test('the example sends a pipe as it comes', async () => {
  const { start, log, path, a } = lab(80, { air: { snr: 4 } });
  const { child, closed } = start('--user1', '-');
  child.stdin.write(a.subarray(0, 5000));
  await vi.waitUntil(
    () => log('progress').some(({ bytes }) => bytes > 0) || existsSync(path('run/user1.bin.partial')),
    { timeout: 60_000 },
  );
  child.stdin.end(a.subarray(5000));
  expect((await closed)[0]).toBe(0);
  expect(readFileSync(path('run/user1.bin')).equals(a)).toBe(true);
});

test('with ACKs on the air the example recovers lost frames, and without that key its destination never sends', () => {
  const { set, send, shell, sent, read } = lab(120, {
    control: 'none',
    passes: 1,
    air: { snr: 4, events: outage(0.2, 0.5) },
  });
  expect(shell('coopwave testbed t.json --user1 a.bin --out run --trace heard.csv').status).toBe(1);
  // The trace has a row for each burst that any node heard.
  expect(read('heard.csv')).toMatch(/,relay,source,/);
  expect(read('heard.csv')).not.toMatch(/^[^,]*,destination,/m);
  set({ acks: 'air' });
  send();
  // Only the lost frames, and those that were on their way at the end, are sent again.
  expect(sent()).toBeGreaterThan(120);
  expect(sent()).toBeLessThan(220);
});

test('a source that hears no ACKs on the air still makes its passes, which may be arriving', () => {
  const nodes = { ...LINE, destination: { ...LINE.destination, txGain: -60 } };
  const { shell, succeed } = lab(600, { acks: 'air', passes: 1, patience: 0.5, nodes, air: { snr: 4 } });
  shell('coopwave testbed t.json --user1 a.bin --out run');
  succeed('cmp a.bin run/user1.bin');
});

test('a node that would send ACKs on a real radio needs the permission to transmit', () => {
  const nodes = {
    source: { radio: 'hackrf:a1', remote: true },
    relay: { radio: 'hackrf:b2', remote: true },
    destination: { radio: 'hackrf:c3' },
  };
  const { write, refuse } = lab(1, {});
  write('t.json', JSON.stringify({ scheme: './mine.mjs', frequency: 915e6, control: 'none', acks: 'air', nodes }));
  refuse('coopwave node destination t.json --out got', /destination would send over the air/);
});

test.each([
  [
    'the downlink',
    {
      scheme: 'df',
      round: 12,
      nodes: NODES,
      air: {
        events: [
          blocked('bs', 'user1'),
          { at: 0.2, ...blocked('relay', 'user1') },
          { at: 0.5, between: ['relay', 'user1'], gain: 0 },
        ],
      },
    },
  ],
  [
    'an uplink',
    {
      scheme: 'sncc',
      users: 2,
      nodes: UPLINK,
      air: {
        snr: 22,
        events: [{ ...blocked('user1', 'destination') }, { at: 0.4, between: ['user1', 'destination'], gain: 0 }],
      },
    },
  ],
])('%s recovers lost frames by ACKs on the air', (_, settings) => {
  lab(60, { control: 'none', passes: 1, acks: 'air', ...settings }).send('--user2 b.bin');
});

test.each([
  [{}, 60],
  [{ control: 'none', acks: 'air' }, 80],
  [{ control: 'none', passes: 1 }, 60],
])('with %j, frames arrive two rounds late through nodes that hear only their neighbours', (settings, most) => {
  const names = ['source', 'relay1', 'relay2', 'destination'];
  const nodes = Object.fromEntries(names.map((name, k) => [name, { position: [k, 0] }]));
  const events = [blocked('source', 'relay2'), blocked('source', 'destination'), blocked('relay1', 'destination')];
  const { send, sent } = lab(60, { scheme: './chain.mjs', nodes, air: { events }, ...settings });
  send();
  expect(sent()).toBeLessThanOrEqual(most);
});

test('a scheme with frames adds the copies of a frame across retransmissions', () => {
  // At -3.5 dB no single copy of the example's slowest MCS decodes.
  const settings = {
    scheme: './frames.mjs',
    control: 'none',
    air: { snr: -3.5, events: [blocked('source', 'relay')] },
  };
  const { set, send, shell } = lab(12, { ...settings, passes: 3 });
  send();
  set({ passes: 1 });
  expect(JSON.parse(shell('coopwave testbed t.json --user1 a.bin --out once --json').stdout).users[0].bytes).toBe(0);
});

test("a module's planner gets the ACKs", () => {
  const { read, write, send } = lab(120, { air: { snr: 4, events: outage(0.2, 0.5) } });
  const plan =
    "plan: (_, { feedback }) => void appendFileSync('acks', feedback.acks.map(({ lost }) => lost + ' ').join('')),";
  write(
    'mine.mjs',
    `import { appendFileSync } from 'node:fs';\n${read('mine.mjs').replace('channel: blockFading', `${plan} channel: blockFading`)}`,
  );
  send();
  const lost = read('acks').trim().split(' ').map(Number);
  expect([lost.includes(0), Math.max(...lost) > 10]).toEqual([true, true]);
});

test('a two-way user that is restarted gets again what it had acknowledged on the air', async () => {
  const nodes = Object.fromEntries(
    ['user1', 'relay', 'user2'].map((name, k) => [name, { position: [k, 0], duplex: 'timed' }]),
  );
  const { start, log, path, a } = lab(900, {
    scheme: 'two-way',
    control: 'none',
    nodes,
    air: { events: [blocked('user1', 'user2')] },
  });
  const { closed } = start('--user1', 'a.bin');
  await vi.waitUntil(() => log('progress').some(({ user, bytes }) => user === 1 && bytes > 20_000), {
    timeout: 60_000,
    interval: 20,
  });
  process.kill(log('started').find(({ node }) => node === 'user2').pid, 'SIGKILL');
  await closed;
  expect(log('summary')[0].restarts).toBe(1);
  expect(readFileSync(path('run/user1.bin')).equals(a)).toBe(true);
});

test('a scheme with a LinkFormat still runs and replays, and is told why it cannot have ACKs on the air', () => {
  const nodes = { source: { position: [0, 0] }, destination: { position: [1, 0], record: true } };
  const { set, send, succeed, refuse } = lab(40, {
    scheme: './own-format.mjs',
    anonymous: true,
    nodes,
    air: { snr: 16 },
  });
  send();
  succeed('coopwave rx run/destination.sigmf-meta --scheme ./own-format.mjs --user 1 --out again; cmp again a.bin');
  set({ acks: 'air' });
  refuse('coopwave testbed t.json --user1 a.bin --out run', /cannot carry ACKs/);
  set({ acks: 'control', control: 'none' });
  refuse('coopwave testbed t.json --user1 a.bin --out run', /write acks: air/);
});

test.each([
  ['round.take(0)', 'round.take(1)', /node source, slot 0.*1 is no flow of frames/],
  ['round.deliver(frame, guess)', 'round.deliver(frame, guess.bytes)', /node destination.*a guess is \{ bytes, ok \}/],
  ['return { symbols, frames,', 'return { symbols, frames: [1],', /frames must list frames/],
  ['return { symbols, frames,', 'return { symbols,', /took frames and listed none/],
  ['bits: 1536', 'bits: 1535', /a frame is whole bytes/],
  ['adaptsRate: true', 'rounds: 2', /rounds is for blocks of bits/],
])('a mistake with frames is named: %s as %s', (right, wrong, message) => {
  const { read, write, refuse } = lab(1, {});
  write('frames.mjs', read('frames.mjs').replace(right, wrong));
  refuse('coopwave simulate ./frames.mjs --snr 10 --blocks 5', message);
});

test('a module with testData gets the same checks as any other', () => {
  const { read, write, refuse, succeed } = lab(1, {});
  const testData =
    "testData: () => ({ at: (node) => [new Uint8Array(node === 'source' ? 1504 : 0)], errors: () => ({ bits: 1, bitErrors: 0, symbols: 1, symbolErrors: 0 }) }),";
  const hooked = read('mine.mjs').replace('channel: blockFading', `${testData} channel: blockFading`);
  write('loud.mjs', hooked.replace('round.data[0])) })', 'round.data[0])).fill(NaN) })'));
  refuse('coopwave simulate ./loud.mjs --snr 10 --blocks 5', /node source, slot 0: transmit gave NaN/);
  write('short.mjs', hooked.replace('addLlrs(copies)).bits', 'addLlrs(copies)).bits.subarray(1)'));
  refuse('coopwave simulate ./short.mjs --snr 10 --blocks 5', /decode gave 1503 bits/);
  // Soft decisions are for its own errors to judge.
  write('soft.mjs', hooked.replace('codec.decode(addLlrs(copies)).bits', 'addLlrs(copies)'));
  succeed('coopwave simulate ./soft.mjs --snr 10 --blocks 5');
});

test('the downlink gives up on a base user that nothing reaches, although the other user has not had a turn', () => {
  const { shell } = lab(12, {
    scheme: 'direct',
    plan: 'fixed',
    ratio: 'inf',
    round: 12,
    patience: 1,
    nodes: NODES,
    air: { events: [blocked('bs', 'user1')] },
  });
  expect(shell('coopwave testbed t.json --user1 a.bin --user2 b.bin --out run').stderr).toMatch(/giving up/);
});

test.each([
  ['a.bin', 'b.bin'],
  ['b.bin', 'a.bin'],
])('without ACKs, two-way goes on until the longer file is sent: %s and %s', (first, second) => {
  const nodes = Object.fromEntries(
    ['user1', 'relay', 'user2'].map((name, k) => [name, { position: [k, 0], duplex: 'timed' }]),
  );
  const { succeed } = lab(300, {
    scheme: 'two-way',
    control: 'none',
    acks: 'none',
    passes: 1,
    nodes,
    air: { events: [blocked('user1', 'user2')] },
  });
  succeed(
    `coopwave testbed t.json --user1 ${first} --user2 ${second} --out run; cmp ${first} run/user1.bin; cmp ${second} run/user2.bin`,
  );
});

import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workbench } from '../support/cli.js';
import { started } from '../support/radios.js';
import { fileOf, sameBytes } from '../support/signals.js';

const EXAMPLE = readFileSync('flowgraphs/testbeds/relays.yaml', 'utf8');

test('with three relays and no direct link a file arrives, although the selected relay is killed whenever it starts', async () => {
  const { path, succeed, a } = workbench(fileOf(500));
  writeFileSync(path('t.yaml'), EXAMPLE);
  const run = started(path(), 'testbed t.yaml --user1 a.bin --out run');
  const events = () =>
    (readFileSync(path('run/log.jsonl'), 'utf8').match(/.*\n/g) ?? []).map((line) => JSON.parse(line));
  await expect
    .poll(() => events().filter(({ event }) => event === 'round').length, { timeout: 60_000, interval: 20 })
    .toBeGreaterThan(4);
  const killed = new Set();
  const killer = setInterval(() => {
    const { pid } = events().findLast(({ node, event }) => node === 'relay2' && event === 'started');
    if (!killed.has(pid)) process.kill(pid, 'SIGKILL');
    killed.add(pid);
  }, 50);
  expect(await run.ended.finally(() => clearInterval(killer))).toMatchObject({ status: 0 });
  expect(sameBytes(readFileSync(path('run/user1.bin')), a)).toBe(true);

  const { bursts } = JSON.parse(
    succeed('coopwave rx run/destination.sigmf-meta --user 1 --out again --json; cmp again a.bin'),
  );
  const chosen = bursts.filter(({ uplink }) => uplink.turn === 1).map(({ from }) => from);
  expect(chosen.slice(1, 4)).toEqual(['relay2', 'relay2', 'relay2']);
  expect(chosen.slice(-5)).not.toContain('relay2');
});

const nodesWith = (relays: object[], more = {}) => ({
  source: { position: [0, 0], ...more },
  ...Object.fromEntries(relays.map((relay, k) => [`relay${k + 1}`, { position: [0.5, 0.2 * k], ...relay, ...more }])),
  destination: { position: [1, 0], record: true, ...more },
});

test.each([
  ['two relays amplify in turn', { forwarding: 'af', nodes: nodesWith([{}, { clockPpm: 20 }]) }],
  ['a relay helps on demand', { incremental: true, nodes: nodesWith([{}]) }],
  [
    'Alamouti copes with 3.7 kHz between the relays',
    { selection: 'alamouti', nodes: nodesWith([{ clockPpm: 2 }, { clockPpm: -2 }], { duplex: 'timed' }) },
  ],
])('%s, where the direct link is too weak, and the recording replays', (_, settings) => {
  const { path, succeed } = workbench();
  const common = { scheme: 'relay-channel', modulation: '16qam', code: 'turbo', sampleRate: 1e6, guard: 0.02 };
  writeFileSync(path('t.json'), JSON.stringify({ ...common, air: { snr: 1, turnaround: 0.02 }, ...settings }));
  succeed(`coopwave testbed t.json --user1 a.bin --out run; cmp run/user1.bin a.bin
    coopwave rx run/destination.sigmf-meta --user 1 --out again; cmp again a.bin`);
});

test('Alamouti is refused on radios that cannot time a burst', () => {
  const { path, refuse } = workbench();
  writeFileSync(
    path('t.json'),
    JSON.stringify({ scheme: 'relay-channel', selection: 'alamouti', nodes: nodesWith([{}, {}]) }),
  );
  refuse('coopwave testbed t.json --user1 a.bin --out run', /cannot time its bursts/);
});

import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { workbench } from '../support/cli.js';
import { fileOf } from '../support/signals.js';

const EXAMPLE = parse(readFileSync('flowgraphs/testbeds/two-way.yaml', 'utf8'));
const nodesWith = (all: object, each = {}) =>
  Object.fromEntries(
    Object.entries<object>(EXAMPLE.nodes).map(([name, node]) => [name, { ...node, ...all, ...each[name] }]),
  );

function testbed(frames: number[]) {
  const bench = workbench(fileOf(frames[0], 1), frames[1] ? fileOf(frames[1], 2) : new Uint8Array(0));
  const write = ({ air = {}, ...settings }) =>
    writeFileSync(bench.path('t.json'), JSON.stringify({ ...EXAMPLE, ...settings, air: { ...EXAMPLE.air, ...air } }));
  /** Gives the air time. */
  const swap = (settings: object) => {
    write(settings);
    const { users } = JSON.parse(
      bench.succeed(
        'rm -rf run; coopwave testbed t.json --user1 a.bin --user2 b.bin --out run --json; cmp run/user1.bin a.bin; cmp run/user2.bin b.bin',
      ),
    );
    return Math.max(...users.map(({ airSeconds }) => airSeconds));
  };
  return { ...bench, write, swap };
}

test("xor takes at most 0.8 of routing's air time, and pnc at most 0.62", () => {
  const { swap } = testbed([190, 190]);
  const [routing, xor, pnc] = ['routing', 'xor', 'pnc'].map((method) => swap({ method, guard: 0.005 }));
  expect(xor / routing).toBeLessThan(0.8);
  expect(xor / routing).toBeGreaterThan(0.74);
  expect(pnc / routing).toBeLessThan(0.62);
  expect(pnc / routing).toBeGreaterThan(0.5);
});

test.each([
  [
    'xor on half-duplex radios, through fading',
    { guard: 0.02, air: { turnaround: 0.02, fading: 'rayleigh', doppler: 2 } },
    { duplex: 'half' },
  ],
  ['pnc with 3.7 kHz between the users', { method: 'pnc' }, {}],
  ['routing with a control link', { method: 'routing', control: undefined }, {}],
])('%s swaps unequal files, and a recording replays', (_, settings, radios) => {
  const { swap, succeed } = testbed([70, 25]);
  swap({ ...settings, nodes: nodesWith(radios, { user1: { clockPpm: 2 }, user2: { clockPpm: -2, record: true } }) });
  succeed('coopwave rx run/user2.sigmf-meta --user 1 --out again; cmp again a.bin');
});

test.each(['xor', 'pnc'])('with %s, mcs: auto is faster on good links than the default', (method) => {
  const { swap } = testbed([120, 120]);
  const [fixed, auto] = [undefined, 'auto'].map((mcs) => swap({ method, mcs, air: { snr: 25 } }));
  expect(auto / fixed).toBeLessThan(method === 'xor' ? 0.5 : 0.9);
});

test('one side alone is simply forwarded', () => {
  const { swap } = testbed([95, 0]);
  const [routing, pnc] = ['routing', 'pnc'].map((method) => swap({ method }));
  expect(pnc / routing).toBeCloseTo(1, 0.6);
});

test.each([1, 2])("user %i's flag alone is enough", (user) => {
  const { write, succeed, refuse } = testbed([20, 0]);
  write({});
  succeed(`coopwave testbed t.json --user${user} a.bin --out run; cmp run/user${user}.bin a.bin`);
  refuse('coopwave testbed t.json --out run', /--user1/);
});

test('measure sweeps the method, and pnc is refused on radios that cannot time a burst', () => {
  const { write, succeed, refuse } = testbed([1, 1]);
  write({ air: { snr: 4 } });
  const { points } = JSON.parse(succeed('coopwave measure t.json --sweep method=xor,pnc --frames 38 --json'));
  expect(points.map(({ users }) => users.map(({ fer }) => fer))).toEqual([
    [0, 0],
    [1, 1],
  ]);
  write({ method: 'pnc', guard: 0.2, nodes: nodesWith({ duplex: 'half' }) });
  refuse('coopwave testbed t.json --user1 a.bin --user2 b.bin --out run', /cannot time its bursts/);
});

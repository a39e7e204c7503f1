// Timing advance on the virtual air. SEEDS=5 runs the first tests on five seeds.
import { existsSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { median } from '../../src/dsp/statistics.js';
import { blockedLink, overlapping } from '../support/overlapping.js';
import { started } from '../support/radios.js';

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 1) }, (_, k) => k + 1);
const NO_FAULTS = [{}, {}, {}];
/** For the two that differ most, and then a third. The delays change sides with the seed. */
const faultsFor = (seed: number) => [
  { clockPpm: 2, pipelineDelay: seed % 2 ? '20 us' : 0 },
  { clockPpm: -2, pipelineDelay: seed % 2 ? 0 : '20 us' },
  { clockPpm: 0.7, pipelineDelay: '9 us' },
];
const timed = (position: number[], more: object) => ({ position, duplex: 'timed', ...more });

const pnc = ([a, b, c], seed = 1, more = {}) => ({
  scheme: 'two-way',
  method: 'pnc',
  guard: 0.002,
  control: 'none',
  air: { snr: 8, seed, events: [blockedLink('user1', 'user2')] },
  nodes: { user1: timed([-1, 0], a), relay: timed([0, 0], c), user2: timed([1, 0], b) },
  ...more,
});
const alamouti = ([a, b, c], seed = 1) => ({
  scheme: 'relay-channel',
  selection: 'alamouti',
  modulation: '16qam',
  code: 'turbo',
  guard: 0.005,
  air: { snr: 1, seed, turnaround: 0.005, events: [blockedLink('source', 'destination')] },
  nodes: {
    source: timed([0, 0], c),
    relay1: timed([0.4, 0.2], a),
    relay2: timed([0.4, -0.2], b),
    destination: { position: [0.95, 0], clockPpm: c.clockPpm && 20 },
  },
});
const panc = ([a, b, c], seed = 1, more = {}) => ({
  scheme: 'panc',
  sources: 3,
  guard: 0.005,
  air: { snr: 3.5, seed, turnaround: 0.005 },
  nodes: {
    destination: { position: [0, 0] },
    user1: timed([1, 0.1], a),
    user2: timed([1, -0.1], b),
    user3: timed([0.95, 0.25], c),
  },
  ...more,
});

test.each(
  SEEDS.flatMap((seed) => [
    ['PNC', seed, pnc, 2, 500],
    ['Alamouti', seed, alamouti, 1, 500],
    ['PANC', seed, panc, 3, 120],
  ]),
)(
  '%s keeps nine tenths of its goodput with 20 µs and 4 ppm between the radios: seed %i',
  (_, seed, file, users, frames) => {
    const [ideal, real] = [NO_FAULTS, faultsFor(seed)].map((faults) => overlapping(file(faults, seed), users, frames));
    const { goodput, skewSymbols } = real.deliver();
    const share = goodput / ideal.deliver().goodput;
    const skews = real.settledSkews();
    if (process.env.SEEDS) console.log(_, seed, share, skewSymbols, skews.length, Math.max(...skews));
    expect(share).toBeGreaterThan(0.9);
    expect(real.events('skew')[0].symbols).toBeGreaterThan(4);
    expect(skews.length).toBeGreaterThan(5);
    expect([median(skews), skewSymbols].map((symbols) => symbols < 0.05)).toEqual([true, true]);
    // One measurement has an error of its own.
    expect(Math.max(...skews)).toBeLessThan(0.1);
  },
);

test('PNC needs no timed relay, and follows a delay of 1 ms', () => {
  const file = pnc([{ pipelineDelay: '1 ms' }, { clockPpm: 3 }, { duplex: 'half', clockPpm: -20 }]);
  const run = overlapping({ ...file, guard: 0.02, air: { ...file.air, turnaround: 0.02 } }, 2, 120);
  expect(run.deliver().skewSymbols).toBeLessThan(0.05);
});

test("without a control link, senders still follow the first one's clock", () => {
  const faults = [{ clockPpm: 2 }, { clockPpm: -2 }, {}];
  expect(overlapping(panc(faults, 1, { control: 'none', passes: 4 }), 3, 20).deliver().skewSymbols).toBeLessThan(0.05);
});

test('a skew that cannot be corrected is named in the log, the summary and a measurement', () => {
  const file = panc([{}, { pipelineDelay: '6 us' }, {}], 1, { control: 'none', passes: 2 });
  const { shell, flags, path } = overlapping(file, 3, 30);
  const { stdout, stderr } = shell(`coopwave ${flags.replace(' --json', '')}`);
  expect(stderr).toMatch(/overlapping bursts arrive [23]\.\d\d symbols apart.*leave control: none out/);
  expect(stdout).toMatch(/Overlapping bursts arrived [23][.\d]* symbols apart \(median\), and they fail above/);

  shell('coopwave measure t.json --sweep nodes.user2.pipeline-delay=0,6us --frames 24 --warm-up 0 --out m.json');
  const [aligned, skewed] = JSON.parse(readFileSync(path('m.json'), 'utf8')).points;
  expect([aligned.measured.skewSymbols, skewed.measured.skewSymbols]).toEqual([
    expect.closeTo(0, 1),
    expect.closeTo(3, 0.5),
  ]);
  expect(skewed.warnings).toContainEqual(expect.stringMatching(/symbols apart/));
});

test.each([
  ['the sender that gives the time', 'user1', panc, 3, 150],
  ['a sender that follows it', 'user2', panc, 3, 150],
  ['a user in PNC', 'user2', (faults) => pnc(faults, 1, { control: undefined }), 2, 600],
])('%s rejoins its slot after a restart', async (_, node, file, users, frames) => {
  const { path, flags, events, succeed, compare } = overlapping(file(faultsFor(1)), users, frames);
  const run = started(path(), flags);
  await vi.waitUntil(() => existsSync(path('run/log.jsonl')) && events('skew').length > 4, {
    timeout: 60_000,
    interval: 20,
  });
  process.kill(events('started').find((event) => event.node === node).pid, 'SIGKILL');
  const { status, stdout } = await run.ended;
  expect([status, JSON.parse(stdout).restarts]).toEqual([0, 1]);
  succeed(compare);
  const restart = events('started').at(-1).wall;
  const later = events('skew').filter(({ wall, late }) => wall > restart && node in late);
  expect(median(later.map(({ symbols }) => symbols))).toBeLessThan(0.05);
});

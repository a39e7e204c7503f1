// Multipath, interference, traces and fixed gains in simulations, checks and testbeds.
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { simulate } from '../../index.js';
import { workbench } from '../support/cli.js';
import { scratchFolder } from '../support/folder.js';
import { NODES, startTestbed } from '../support/testbed.js';

const point = async (settings) => (await simulate(settings, { workers: 1, onWarning() {} })).points[0];
const ONE_LINK = { scheme: 'relay-channel', forwarding: 'none', modulation: '16qam', code: 'turbo', level: 'waveform' };
const STILL = { scheme: 'direct', ratio: 2, level: 'waveform', blocks: 6 };

test("taps fade in place of the scheme's own fades, and its formulas are left out", async () => {
  const [flat, oneTap, etu] = await Promise.all(
    [{ level: 'symbol', blocks: 3000 }, { tap: '0:0' }, { profile: 'etu', symbolRate: 5e6 }].map((more) =>
      point({ ...ONE_LINK, snr: 16, blocks: 150, ...more }),
    ),
  );
  // One Rayleigh tap is flat fading. If the scheme's fades were drawn as well, twice as many would be lost.
  expect(Math.abs(oneTap.mean.fer - flat.mean.fer)).toBeLessThan(0.06);
  expect(etu.mean.fer).toBeLessThan(flat.mean.fer / 3);
  expect([flat.formulas !== undefined, etu.formulas, etu.mean.outage]).toEqual([true, undefined, undefined]);
});

test('at a fixed gain, a near user clips and a far one drowns in rounding', async () => {
  const lost = async (rxGain) =>
    (await point({ ...STILL, gains: '0dB,45dB', snr: 7, rxGain })).users.map(({ fer }) => fer);
  expect([await lost(undefined), await lost(40), await lost(5)]).toEqual([
    [0, 0],
    [0, 1],
    [1, 0],
  ]);
});

test("an interferer keeps its power while a link's changes", async () => {
  const lost = async (gains) => (await point({ ...STILL, snr: 40, gains, pulses: '-20:1ms:100%' })).users[1].fer;
  expect([await lost('0dB,0dB'), await lost('0dB,-15dB')]).toEqual([0, 1]);
});

const TRACE = 'time,from,to,gain_db\n0,bs,user1,0\n0,bs,user2,0\n1,bs,user2,blocked\n2,bs,user2,0\n3,bs,user2,-14\n';

test('a simulation draws its gains from the whole of a trace', async () => {
  const trace = scratchFolder()('trace.csv');
  writeFileSync(trace, TRACE);
  const { users } = await point({ scheme: 'direct', ratio: 2, snr: 15, blocks: 600, trace });
  expect(users.map(({ fer }) => fer)).toEqual([0, expect.closeTo(0.5, 0.9)]);
  await expect(point({ scheme: 'direct', snr: 15, trace, sampling: 'importance' })).rejects.toThrow(
    /the trace gives the gains/,
  );
});

test("check takes them all, and a file's paths are relative to itself", () => {
  const { path, succeed, refuse } = workbench();
  mkdirSync(path('lab'));
  writeFileSync(path('lab/room.csv'), TRACE);
  const base = { scheme: 'direct', ratio: 2, snr: 25, blocks: 20, user: 1, expect: { fer: { max: 0.02 } } };
  const scenarios = [
    {
      name: 'room',
      ...base,
      trace: 'room.csv',
      profile: 'tdl-d',
      symbolRate: '5M',
      tone: '6:1M',
      pa: 'rapp',
      settling: '4k:1.2ms',
      rxGain: 30,
    },
  ];
  writeFileSync(path('lab/checks.json'), JSON.stringify({ scenarios }));
  succeed('coopwave check lab/checks.json');
  refuse('coopwave simulate direct --snr 9 --profile eva', /profile does nothing to ideal symbols/);
  refuse('coopwave simulate direct --snr 9 --level waveform --tone 0:9M', /tone is out of range/);
  refuse('coopwave simulate df --snr 9 --trace lab/room.csv', /has no node relay/);
});

test('a testbed delivers over a trace, with multipath, interference and 8-bit converters', async () => {
  const trace = scratchFolder()('trace.csv');
  const gains = { 'bs,relay': 8, 'bs,user1': 0, 'bs,user2': 'blocked', 'relay,user1': -3, 'relay,user2': 3 };
  writeFileSync(trace, ['time,from,to,gain_db', ...Object.entries(gains).map((row) => `0,${row}`)].join('\n'));
  const nodes = Object.fromEntries(Object.entries(NODES).map(([name, { clockPpm }]) => [name, { clockPpm }]));
  const air = {
    snr: 20,
    trace,
    tap: ['0:0', '3us:-2', '9us:-4'],
    tone: '3:100k',
    pulses: '12:80us',
    pa: 'rapp',
    settling: '2k:1ms',
    bits: 8,
  };
  const { finished, arrived, of } = await startTestbed({ nodes, air });
  expect([await finished, arrived()]).toEqual([true, [true, true]]);
  expect(of('forwarded').length).toBeGreaterThan(0);
});

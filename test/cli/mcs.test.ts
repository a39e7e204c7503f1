import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { TX, workbench } from '../support/cli.js';
import { simulate } from '../support/simulate.js';

test('tx and relay take an MCS, rx needs no flag, and their copies combine', () => {
  const { succeed, shell } = workbench();
  succeed(`${TX} --mcs qpsk-3/4+16qam-5/6 --ratio 3 --out bs.sigmf-meta
    coopwave channel bs.sigmf-meta direct.sigmf-meta --snr 4.5 --cfo 9k
    coopwave channel bs.sigmf-meta at-relay.sigmf-meta --snr 30 --preset usrp
    coopwave relay at-relay.sigmf-meta relay.sigmf-meta --mode df --mcs 16qam-1/2,64qam-2/3
    coopwave channel relay.sigmf-meta relayed.sigmf-meta --snr 4.5 --seed 2
    coopwave rx at-relay.sigmf-meta --user 2 --out b.out; cmp b.out b.bin
    coopwave rx direct.sigmf-meta relayed.sigmf-meta --user 1 --out a.out; cmp a.out a.bin`);
  for (const capture of ['direct', 'relayed'])
    expect(shell(`coopwave rx ${capture}.sigmf-meta --user 1 --out alone`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/at their MCS the data needs about [67]\.\d dB/),
    });
  const { bursts } = JSON.parse(succeed('coopwave inspect direct.sigmf-meta --json'));
  expect(bursts[0]).toMatchObject({ mcs: 'qpsk-3/4+16qam-5/6', ratio: 3 });
});

test.each([
  [`${TX} --out x.cf32 --mcs 8psk`, /--mcs must be one of qpsk-1\/5, .*256qam-5\/6; or/],
  ['coopwave simulate df --snr 5 --mcs 16qam-7/8', /mcs must be one of auto, auto-time-sharing, qpsk-1\/5/],
  [`${TX} --out x.cf32 --mcs auto`, /auto needs CSI/],
  [`${TX} --out x.cf32 --mcs 64qam-1/2+16qam-1/2`, /at most 256-QAM in all/],
  [`${TX} --out x.cf32 --mcs 64qam-1/2 --ratio 3`, /the users share time/],
  ['coopwave simulate df --snr 5 --mcs auto --code none', /an MCS has the turbo code/],
])('%s is refused', (command, message) => {
  workbench().refuse(command, message);
});

test.each(['direct', 'relayed', 'amplified'])('the stored %s capture of format version 2 gives both files', (name) => {
  const { succeed, path } = workbench();
  for (const user of [1, 2]) {
    succeed(`coopwave rx ${resolve(`test/fixtures/version-2/${name}.sigmf-meta`)} --user ${user} --out got`);
    expect(readFileSync(path('got'))).toEqual(readFileSync(`test/fixtures/version-1/user${user}.txt`));
  }
});

test.each([
  [{ scheme: 'direct', mcs: '16qam-1/2' }, [1, 1]],
  [{ scheme: 'direct', mcs: 'qpsk-1/3+16qam-3/4' }, [2 / 3, 3]],
  [{ scheme: 'df', mcs: '64qam-2/3', relayMcs: '16qam-1/2', gains: [0, 0, 1, 1, 1] }, [2 / 3, 2 / 3]],
  [{ scheme: 'df', gains: [1, 1, 1, 1, 1], plan: 'uniform' }, [768 / 1542, 768 / 1542]],
])('without errors, the throughput of %j is its rate', async (settings, rates) => {
  const { users } = await simulate({ gains: [1, 1], ...settings, snr: 35, blocks: 5 });
  for (const [k, { throughput }] of users.entries()) expect(throughput).toBeCloseTo(rates[k], 9);
});

test.each([
  { scheme: 'direct', snr: 12 },
  { scheme: 'direct', snr: 25, gains: [0.01, 1] },
])('auto loses few frames, and has three quarters of the capacity: %j', async (settings) => {
  const { mean } = await simulate({ ...settings, mcs: 'auto', blocks: 600 });
  expect(mean.fer).toBeLessThan(0.04);
  expect(mean.throughput / mean.capacity).toBeGreaterThan(0.72);
  expect(mean.throughput / mean.capacity).toBeLessThan(0.85);
});

test.each(['df', 'af', 'user-coop'])(
  'with auto, %s has more throughput than direct, and loses few frames',
  async (scheme) => {
    const geometry = [1, 0.5, 0.5, 0.5, 0.4];
    const [alone, helped] = [
      await simulate({ scheme: 'direct', mcs: 'auto', snr: 3, geometry, blocks: 300 }),
      await simulate({ scheme, mcs: 'auto', snr: 3, geometry, blocks: 300 }),
    ];
    expect(helped.mean.throughput).toBeGreaterThan(1.1 * alone.mean.throughput);
    expect(helped.mean.fer).toBeLessThan(0.08);
  },
);

test('auto avoids an MCS that the impairments rule out', async () => {
  const radios = { scheme: 'direct', gains: [1, 1], snr: 35, level: 'waveform', preset: 'hackrf', blocks: 20 };
  expect((await simulate({ ...radios, mcs: 'auto' })).mean).toMatchObject({
    fer: 0,
    throughput: expect.closeTo(3.32, 1),
  });
  expect((await simulate({ ...radios, bits: 4, mcs: '256qam-5/6' })).mean.fer).toBe(1);
  const { mean } = await simulate({ ...radios, bits: 4, mcs: 'auto' });
  expect(mean.fer).toBeLessThan(0.1);
  expect(mean.throughput).toBeGreaterThan(1.5);
});

test('plot draws the throughput beside the capacity, and plan names the MCS', () => {
  const { shell, path } = workbench();
  const { stdout, stderr } =
    shell(`coopwave simulate direct --mcs auto --plan mo --snr 0,10,20 --blocks 20 --workers 1 --out r.json
    coopwave plot r.json --metric throughput --out r.svg
    coopwave plan direct --mcs auto --snr 25 --gains 0.01,1`);
  expect(stderr).toMatch(/plan is ignored, since mcs is given/);
  expect(stdout).toMatch(/throughput +capacity[\s\S]*bs +\w+-0\.\d+\+\w+-0\.\d+ +9\d\d +\S+ +user 1/);
  expect(readFileSync(path('r.svg'), 'utf8')).toMatch(
    /capacity over the same fades[\s\S]*Throughput \(bits|Throughput \(bits[\s\S]*capacity over the same/,
  );
});

import { expect, test } from 'vitest';
import { RELAY_RATES } from '../../bench/relay-channel-rates.js';
import { pointsOf } from '../../experiments/experiment.js';
import { readExperiment } from '../../experiments/experiment-file.js';
import { fromDb } from '../../src/dsp/decibels.js';
import { SCHEMES } from '../../src/scheme-table.js';
import { simulate } from '../support/simulate.js';

const scheme = 'relay-channel';
const near = (ours: number, theirs: number, share: number) =>
  expect(Math.abs(ours / theirs - 1), `${ours} for ${theirs}`).toBeLessThan(share);
const exact = (settings, snrDb: number) =>
  SCHEMES[scheme].formulas(SCHEMES[scheme].resolve(settings), fromDb(snrDb)).users[0];
const sampled = (settings, snr: number, blocks: number) =>
  simulate({ scheme, ...settings, snr, blocks, sampling: 'importance' });

test.each(RELAY_RATES)('the closed forms of %j meet the independent model', (settings, ber10, ber25, outage15) => {
  near(exact(settings, 10).ber, ber10, 0.03);
  near(exact(settings, 25).ber, ber25, 0.03);
  near(exact(settings, 15).outage, outage15, 0.03);
});

test("at a high SNR the outage is Laneman's", () => {
  near(exact({ forwarding: 'af' }, 50).outage, (3 / 1e5) ** 2, 0.01);
  near(exact({ forwarding: 'df' }, 50).outage, 1.5 * (3 / 1e5) ** 2, 0.01);
});

test.each([
  [{ forwarding: 'af', relays: 3, selection: 'best' }, 25],
  [{ relays: 2, selection: 'best', modulation: '16qam', linkGainsDb: [-3, 5, 0, 0, 8] }, 30],
  [{ selection: 'alamouti', modulation: 'qpsk', outageRate: 0.5 }, 25],
  [{ forwarding: 'af', modulation: '64qam', positions: ['0.3:0.2'], shareEnergy: true }, 35],
])('%j at %d dB meets its closed forms', async (settings, snr) => {
  const {
    users: [{ ber, outage }],
    formulas,
  } = await sampled(settings, snr, 5000);
  near(ber, formulas.users[0].ber, 0.2);
  near(outage, formulas.users[0].outage, 0.2);
});

test('incremental relaying keeps the diversity, and spends the relay only on blocks that failed', async () => {
  const settings = { scheme, forwarding: 'af', modulation: 'qpsk', code: 'turbo', snr: 8, blocks: 1500 };
  const [direct, always, onDemand] = [
    await simulate({ ...settings, forwarding: 'none' }),
    await simulate(settings),
    await simulate({ ...settings, incremental: true }),
  ];
  const rate = 1504 / 1542;
  near(onDemand.mean.fer, always.mean.fer, 0.1);
  expect(always.mean.fer).toBeLessThan(direct.mean.fer / 3);
  near(always.mean.throughput, (rate * (1 - always.mean.fer)) / 2, 1e-9);
  near(onDemand.mean.throughput, (rate * (1 - onDemand.mean.fer)) / (1 + direct.mean.fer), 0.01);
  near(onDemand.mean.outage, onDemand.formulas.users[0].outage, 0.2);
});

test.each([
  [{ relays: 2, selection: 'best' }, 3],
  [{ relays: 2, selection: 'best', csiCorrelation: 0.5 }, 2],
  [{ forwarding: 'none', fading: 'nakagami', nakagamiM: 2.5 }, 2.5],
])('%j has a diversity of %d', async (settings, order) => {
  const [low, high] = [await sampled(settings, 35, 2000), await sampled(settings, 45, 2000)];
  for (const rate of ['ber', 'outage'])
    expect(Math.abs(Math.log10(low.mean[rate] / high.mean[rate]) - order)).toBeLessThan(0.25);
});

test('selection from CSI that says nothing is as good as one relay', async () => {
  const { mean } = await sampled({ forwarding: 'af', relays: 3, selection: 'best', csiCorrelation: 0 }, 15, 4000);
  near(mean.ber, exact({ forwarding: 'af' }, 15).ber, 0.15);
});

test.each([
  [{ forwarding: 'af', relays: 2 }, {}],
  [{ selection: 'alamouti' }, { skew: 0.2, skewCfo: 4000 }],
])('with real bursts, %j loses few blocks more', async (settings, faults) => {
  const given = { scheme, ...settings, modulation: '16qam', code: 'turbo', snr: 6, blocks: 150 };
  const [ideal, real] = [await simulate(given), await simulate({ ...given, ...faults, level: 'waveform' })];
  expect(real.mean.fer).toBeGreaterThan(0.9 * ideal.mean.fer);
  expect(real.mean.fer).toBeLessThan(1.25 * ideal.mean.fer);
});

test.each([
  [{ selection: 'alamouti', forwarding: 'af' }, /two decoding relays/],
  [{ relays: 3, linkGainsDb: [0, 0, 0, 0, 0] }, /needs 3 values, or 1 and then 2 for each of the 3 relays/],
  [{ relays: 2, positions: ['0.5:0'] }, /a place for each of the 2 relays/],
])('%j is refused', (settings, message) => {
  expect(() => pointsOf({ settings: { scheme, snr: [0], ...settings } })).toThrow(message);
});

test.each(['papers/laneman-outage', 'examples/diversity'])('every curve of %s runs', async (name) => {
  const { points } = await readExperiment(`experiments/${name}.yaml`, { blocks: 1, snr: [10], sampling: 'plain' });
  for (const { settings } of points) expect((await simulate({ ...settings, snr: 10 })).mean.outage).toBeOneOf([0, 1]);
});

test('a DF relay that hears nothing leaves the closed form of the direct link', () => {
  near(exact({ linkGainsDb: [0, -100, 0] }, 0).ber, (1 - Math.SQRT1_2) / 2, 0.01);
});

test('where too few blocks carry the weight, the interval says so, and holds the closed form', async () => {
  const { mean, formulas } = await sampled({ relays: 12, selection: 'best' }, 20, 300);
  expect(mean.berInterval[0]).toBe(0);
  expect(mean.berInterval[1]).toBeGreaterThan(formulas.users[0].ber);
});

// The example modules against an independent model's values and their closed forms.
import { expect, test } from 'vitest';
import { usersFolder } from '../support/modules.js';

const expectNear = (value: number, wanted: number, share = 0.05) =>
  expect(Math.abs(value / wanted - 1)).toBeLessThan(share);
const holds = ([low, high]: number[], value: number) => low <= value && value <= high;

test.each([
  [1, 4, 10, 0.1239, 4.566, 40_000],
  [2, 2, 10, 0.03253, 4.134, 150_000],
  [2, 5, 10, 0.0141, 10.14, 400_000],
  [3, 3, 6, 0.06078, 9.582, 100_000],
])(
  'max-link with %d relays, buffers of %d and %d dB has the outage %d and the delay %d',
  (relays, buffer, snr, outage, delay, blocks) => {
    const [point] = usersFolder().simulate(
      `./max-link.mjs --relays ${relays} --buffer ${buffer} --snr ${snr} --blocks ${blocks}`,
    );
    expectNear(point.users[0].outage, outage);
    expectNear(point.metrics.delay.mean, delay);
    expectNear(point.formulas.users[0].outage, outage, 0.001);
    expectNear(point.formulas.metrics.delay, delay, 0.001);
    expect([point.users[0].fer < 1e-3, point.warnings]).toEqual([true, undefined]);
  },
);

test("90 of 100 intervals hold the Markov chain's outage and delay, and they are not too wide", () => {
  const points = usersFolder().simulate('./max-link.mjs --snr 10 --blocks 2000 --sweep seed=1:1:100');
  const outages = points.map(({ users }) => users[0].outageInterval);
  const delays = points.map(({ metrics }) => metrics.delay.interval);
  for (const [intervals, value] of [
    [outages, 0.03253],
    [delays, 4.134],
  ]) {
    expect(intervals.filter((interval) => holds(interval, value)).length).toBeGreaterThanOrEqual(90);
    // Halved, a 95% interval holds the value about 70 times in 100.
    const halved = intervals.map(([low, high]) => [(3 * low + high) / 4, (low + 3 * high) / 4]);
    expect(halved.filter((interval) => holds(interval, value)).length).toBeLessThan(85);
  }
});

test("on good links, a chain has one hop's throughput over its reuse", () => {
  const [one, ...chains] = ['--hops 1', '--reuse 2', '--reuse 3', '--reuse 6'].map(
    (flags) => usersFolder().simulate(`./multi-hop.mjs ${flags} --snr 40 --fading none --blocks 20`)[0],
  );
  const [two, ...others] = chains.map(({ mean }) => one.mean.throughput / mean.throughput);
  expect(others).toEqual([expect.closeTo(3, 2), expect.closeTo(6, 2)]);
  // With reuse 2 the interferer is as strong as the signal, which costs some frames at any SNR.
  expect([two >= 2, two < 2.5]).toEqual([true, true]);
  expect(chains.map(({ metrics }) => metrics?.delay.mean)).toEqual([2, 1, undefined]);
});

test("a chain's outage is that of its weakest hop, and with reuse 2 the next relay but one interferes", () => {
  const { simulate } = usersFolder();
  expectNear(
    simulate('./multi-hop.mjs --snr 15 --level channel --blocks 50000')[0].mean.outage,
    1 - Math.exp((-6 * (2 ** 0.75 - 1)) / 10 ** 1.5),
  );
  expect(simulate('./multi-hop.mjs --snr 40 --reuse 2 --blocks 100')[0].mean.fer).toBeGreaterThan(0.3);
});

test.each([
  ['-15,0,0', -10, 15, 0.1728],
  ['-25,0,0', -20, 25, 0.01924],
])(
  'full duplex with gains %s and self-interference of %d dB has at %d dB the outage %d',
  (gains, loop, snr, outage) => {
    const flags = `./full-duplex.mjs --link-gains-db ${gains} --self-interference-db ${loop} --snr ${snr}`;
    const { simulate } = usersFolder();
    const [study] = simulate(`${flags} --level channel --blocks 400000`);
    expectNear(study.users[0].outage, outage);
    expectNear(study.formulas.users[0].outage, outage, 0.001);
    // The code needs about 1 dB more than the capacity does.
    const [{ mean, metrics }] = simulate(`${flags} --blocks 6000`);
    expect([mean.fer > 0.9 * mean.outage, mean.fer < 1.5 * mean.outage, metrics.delay.mean]).toEqual([true, true, 1]);
  },
);

test('an eavesdropper is scored as a second user, and the secrecy metrics meet their closed forms', () => {
  const { simulate } = usersFolder();
  const [strong, weak] = simulate('./secrecy.mjs --snr 15,5 --blocks 3000');
  expect(strong.destinations).toEqual(['destination', 'eavesdropper']);
  expectNear(strong.users[1].fer, weak.users[0].fer, 0.1);
  expect(strong.users[0].fer).toBeLessThan(strong.users[1].fer / 5);
  const [{ metrics, formulas }] = simulate('./secrecy.mjs --snr 15 --level channel --blocks 100000');
  const [wanted, wiretap] = [10 ** 1.5, 10 ** 0.5];
  expectNear(metrics.secrecyOutage.mean, 1 - (wanted / (wanted + 2 * wiretap)) * Math.exp(-1 / wanted));
  for (const name of ['secrecyOutage', 'secrecyRate']) expectNear(metrics[name].mean, formulas.metrics[name], 0.02);
});

test('a SWIPT relay harvests its share, and a testbed refuses it with the reason', () => {
  const { simulate, refuse, read, write } = usersFolder();
  const points = simulate('./swipt.mjs --snr 20 --efficiency 0.6 --sweep split=0.02,0.5,0.99 --blocks 6000');
  for (const { metrics, settings } of points) expectNear(metrics.harvested.mean, 0.6 * settings.split * 100);
  // Too small a share starves the second hop, and too large a one the first.
  expect(points[1].mean.fer).toBeLessThan(Math.min(points[0].mean.fer, points[2].mean.fer) / 3);
  write('lab.yaml', read('lab.yaml').replace('./mine.mjs', './swipt.mjs'));
  refuse(
    'coopwave testbed lab.yaml --user1 a.bin --out run',
    /cannot run in a testbed, since its power splitter and its battery are models/,
  );
});

test("cooperative NOMA's outages and the near user's ergodic rate meet their closed forms", () => {
  const [{ users, metrics, formulas }] = usersFolder().simulate('./noma.mjs --snr 5 --level channel --blocks 300000');
  for (const user of [0, 1]) expectNear(users[user].outage, formulas.users[user].outage);
  expectNear(metrics.nearRate.mean, formulas.metrics.nearRate, 0.01);
  expect(metrics.sumRate.mean).toBeGreaterThan(1.5 * metrics.nearRate.mean);
});

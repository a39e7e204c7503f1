import fc from 'fast-check';
import { expect, test } from 'vitest';
import { REFERENCE_RATES } from '../../../../bench/reference-rates.js';
import { fromDb } from '../../../../src/dsp/decibels.js';
import { distancesOf } from '../../../../src/modem/hierarchy.js';
import { SCHEMES } from '../../../../src/scheme-table.js';
import { gainsOf } from '../../../../src/schemes/downlink/planning/channel-state.js';
import { forecast } from '../../../../src/schemes/downlink/planning/closed-forms.js';
import { baseBer, jointBer, refinementBer } from '../../../../src/schemes/downlink/planning/error-rates.js';
import { planFor } from '../../../../src/schemes/downlink/planning/planners.js';

/** Sallam 2013, table 4-2: the first slot across, the second down. */
const TABLE_4_2 = [
  '0.1676 0.1629 0.1630 0.1684 0.1807 0.2074',
  '0.1473 0.1439 0.1455 0.1524 0.1666 0.1956',
  '0.1286 0.1269 0.1303 0.1390 0.1552 0.1867',
  '0.1120 0.1124 0.1177 0.1284 0.1467 0.1809',
  '0.0980 0.1007 0.1081 0.1211 0.1416 0.1784',
  '0.0873 0.0925 0.1025 0.1179 0.1409 0.1805',
];

test("the thesis's table 4-2 reproduces to four digits", async () => {
  const ratios = [0.28, 0.32, 0.36, 0.4, 0.44, 0.48].map((square) => Math.sqrt(square / (0.5 - square)));
  const cell = async (...ratio: number[]) => {
    const {
      result: { ber },
    } = await SCHEMES.df.plan(
      SCHEMES.df.resolve({ combiner: 'thesis', gains: [0.4094, 0.6185, 24.076, 1.0242, 0.112], ratio }),
      10,
    );
    return ((ber[0] + ber[1]) / 2).toFixed(4);
  };
  const rows = ratios.map(async (second) => (await Promise.all(ratios.map((first) => cell(first, second)))).join(' '));
  expect(await Promise.all(rows)).toEqual(TABLE_4_2);
});

test('two copies of one constellation, combined in the plane, act as one copy of their summed SNR', () => {
  const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(
      between(1.01, 100),
      between(0.01, 30),
      between(0.01, 30),
      fc.constantFrom(1, 2),
      fc.constantFrom(1, 2),
      (ratio, a, b, baseUser, user) => {
        const { d1, d2 } = distancesOf(ratio);
        const single = (user === baseUser ? baseBer : refinementBer)(d1 * Math.sqrt(a + b), d2 * Math.sqrt(a + b));
        const joint = jointBer(
          [a, b].map((snr) => ({ snr, constellation: { ratio, baseUser } })),
          user,
        );
        expect(Math.abs(joint / single - 1)).toBeLessThan(1e-3);
      },
    ),
    { numRuns: 500 },
  );
});

function halton(index: number, base: number) {
  return index === 0 ? 0 : ((index % base) + halton(Math.floor(index / base), base)) / base;
}

/** The mean over Rayleigh fades, on evenly spread points that crowd towards the deep fades, where the errors are. */
function meanOverFades({ scheme, ...given }, snrDb: number, points: number) {
  const settings = SCHEMES[scheme].resolve(given);
  const sums = [0, 0];
  for (let index = 1; index <= points; index++) {
    const draws = given.geometry.map((_, link) => halton(index, [2, 3, 5, 7, 11][link]));
    const weight = draws.reduce((product, u) => product * 2 * u, 1);
    const gains = draws.map((u, link) => -Math.log1p(-u * u) / given.geometry[link] ** 3.5);
    const situation = {
      cooperation: scheme,
      combiner: settings.combiner,
      snr: fromDb(snrDb),
      ...gainsOf(scheme, gains),
    };
    forecast(situation, planFor(situation, settings)).expectedBer.forEach((ber, user) => {
      sums[user] += (weight * ber) / points;
    });
  }
  return sums;
}

test.each(REFERENCE_RATES)(
  'planned by $settings.plan, $settings.scheme with the $settings.combiner combiner meets the independent model at $snrDb dB',
  ({ settings, snrDb, ber }) => {
    const points = settings.plan === 'uniform' ? 30_000 : snrDb < 20 ? 1000 : 5000;
    // The model is good to about 5%, and this many points to about as much.
    meanOverFades(settings, snrDb, points).forEach((mean, user) => {
      expect(Math.abs(mean / ber[user] - 1)).toBeLessThan(0.1);
    });
  },
);

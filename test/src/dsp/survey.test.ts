import fc from 'fast-check';
import { expect, test } from 'vitest';
import { converted } from '../../../src/channel/converter.js';
import { extremesOf } from '../../../src/dsp/level.js';
import { Survey } from '../../../src/dsp/survey.js';
import { averageOf } from '../../../src/dsp/waterfall.js';
import { added, noise, tone } from '../../support/signals.js';

function surveyOf(samples: Float32Array) {
  const survey = new Survey();
  for (let at = 0; at < samples.length; at += 16_384) survey.add(samples.subarray(at, at + 16_384));
  return survey;
}

test('the extremes kernel agrees with a plain search', () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 40 }),
      fc.constantFrom(1, -1),
      (sizes, sign) => {
        const values = sizes.map((size) => sign * size);
        const [least, greatest] = [Math.min(...values), Math.max(...values)];
        const occurrences = values.filter((value) => value === least || value === greatest).length;
        expect(extremesOf(Float32Array.from(values))).toMatchObject({ least, greatest, occurrences });
      },
    ),
  );
});

test('a survey finds the power, the DC and the place of a tone', () => {
  const survey = surveyOf(added(tone(1 << 16, -0.25, 0.5), tone(1 << 16, 0, 0.1)));
  expect(survey).toMatchObject({
    power: expect.closeTo(0.26, 5),
    dc: { re: expect.closeTo(0.1, 5), im: expect.closeTo(0, 5) },
  });
  const { powers } = averageOf(survey.waterfall.rows);
  expect(powers.indexOf(Math.max(...powers))).toBe(128);
  expect(powers.reduce((sum, power) => sum + power)).toBeCloseTo(0.26, 5);
});

test('clipping is the share of values on a rail, and a quiet or unclipped converter has none', () => {
  const share = (power: number, faults) => surveyOf(converted(noise(200_000, 1, power), faults)).clippedShare;
  // Each axis has unit variance, so 31.7% of values lie beyond 1, and 4.6% beyond 2.
  expect(share(2, { bits: 12 })).toBeCloseTo(0.317, 2);
  expect(share(2, { clipDbfs: 6.02 })).toBeCloseTo(0.0455, 2);
  expect([share(2, {}), share(0.02, { bits: 8 }), share(1e-4, { bits: 8 })]).toEqual([0, 0, 0]);
});

test("a long stream's waterfall keeps its size, and still shows where a burst was", () => {
  const samples = new Float32Array(2 * 5_000_000);
  samples.set(tone(30_000, 0.1), 2 * 3_000_000);
  const { rows, samplesPerRow } = surveyOf(samples).waterfall;
  expect(rows.length).toBeLessThanOrEqual(256);
  expect(rows.findIndex(({ powers }) => powers.some(Boolean))).toBe(Math.floor(3_000_000 / samplesPerRow));
});

test('a survey that relaxes still counts every sample, and finds the level from spot checks', () => {
  const survey = new Survey();
  for (let chunk = 0; chunk < 160; chunk++) survey.add(tone(512, 0.25, chunk < 80 ? 0.1 : 0.7), false);
  expect(survey.samples).toBe(160 * 512);
  expect(survey.power).toBeCloseTo((0.1 ** 2 + 0.7 ** 2) / 2, 1);
  expect(survey.waterfall.rows).toEqual([]);
});

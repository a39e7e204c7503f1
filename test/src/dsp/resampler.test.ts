import { expect, test } from 'vitest';
import { resampler } from '../../../blocks/resampler.js';
import { toDb } from '../../../src/dsp/decibels.js';
import { meanPower } from '../../../src/dsp/level.js';
import { mixed } from '../../../src/dsp/mixing.js';
import { SHARP_FILTER, SHORT_FILTER } from '../../../src/dsp/resampler.js';
import { largestDifference, pass, tone } from '../../support/signals.js';

const middle = (samples: Float32Array) => samples.subarray(400, -400);

test.each([0.25, 1.00004, 2, 2.048, 20])('at a step of %f a tone keeps its amplitude and its timing', (step) => {
  for (const [filter, edge] of [
    [SHORT_FILTER, 0.38],
    [SHARP_FILTER, 0.45],
  ] as const) {
    const frequency = edge / Math.max(1, step);
    const output = pass(tone(40_000, frequency), resampler(step, filter, 0.3));
    const expected = mixed(tone(Math.ceil(40_000.3 / step), frequency * step), 0, -0.3 * frequency);
    expect(largestDifference(middle(output), middle(expected))).toBeLessThan(0.005);
  }
});

test.each([2, 2.4, 20])('at a step of %f what would alias into the band is stopped', (step) => {
  for (const [filter, edge, limitDb] of [
    [SHORT_FILTER, 0.62, -59],
    [SHARP_FILTER, 0.55, -60],
  ] as const) {
    expect(toDb(meanPower(middle(pass(tone(40_000, edge / step), resampler(step, filter)))))).toBeLessThan(limitDb);
  }
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resampler } from '../../../blocks/resampler.js';
import { toDb } from '../../../src/dsp/decibels.js';
import { meanPower } from '../../../src/dsp/level.js';
import { mixed } from '../../../src/dsp/mixing.js';
import { SHARP_FILTER, SHORT_FILTER } from '../../../src/dsp/resampler.js';
import { windowedSinc } from '../../../src/dsp/responses.js';
import { largestDifference, noise, pass, tone } from '../../support/signals.js';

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

test('halving the rate, which has a kernel of its own, is the plain convolution at every length and whole delay', () => {
  const filters = fc.constantFrom(SHORT_FILTER, SHARP_FILTER, { halfWidth: 3, kaiserBeta: 2 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 300 }), fc.nat(5), filters, (length, delay, filter) => {
      const input = noise(length);
      const tap = (t: number) => windowedSinc(t / 2, filter.halfWidth, filter.kaiserBeta) / 2;
      const expected = Float32Array.from({ length: 2 * Math.ceil((length + delay) / 2) }, (_, at) =>
        input.reduce(
          (sum, value, k) => (k % 2 === at % 2 ? sum + value * tap(2 * (at >> 1) - delay - (k >> 1)) : sum),
          0,
        ),
      );
      const output = pass(input, resampler(2, filter, delay));
      expect(output).toHaveLength(expected.length);
      expect(largestDifference(output, expected)).toBeLessThan(1e-5);
    }),
  );
});

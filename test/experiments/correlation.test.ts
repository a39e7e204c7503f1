import { expect, test } from 'vitest';
import { intervalOf } from '../../experiments/engine/intervals.js';
import { effectiveSamples } from '../../experiments/measure/correlation.js';
import { Random } from '../../src/dsp/random.js';

/** An SNR that is drawn anew once in `meanRun` blocks. A block is lost below 0.3, so that is the loss rate too. */
function snrs(meanRun: number, length: number, seed: number) {
  const random = new Random(seed);
  let snr = random.uniform();
  return Array.from({ length }, () => {
    if (random.uniform() < 1 / meanRun) snr = random.uniform();
    return snr;
  });
}

test('a Markov chain is worth its length times (1 - r) / (1 + r)', () => {
  expect(effectiveSamples(snrs(10, 100_000, 1)) / (100_000 / 19)).toBeCloseTo(1, 0.5);
  expect(effectiveSamples(snrs(1, 1000, 1))).toBe(Number.POSITIVE_INFINITY);
});

test.each([1, 5, 30, 100])('with runs of %i blocks, 90 of 100 intervals hold the loss rate', (meanRun) => {
  const held = Array.from({ length: 100 }, (_, seed) => {
    const series = snrs(meanRun, 1000, seed);
    const losses = series.map((snr) => Number(snr < 0.3));
    const errors = losses.reduce((a, b) => a + b);
    const independent = Math.min(effectiveSamples(series), effectiveSamples(losses));
    const [low, high] = intervalOf({ units: 1000, errors, squares: errors }, 1000, 0.95, independent);
    return low < 0.3 && high > 0.3;
  });
  expect(held.filter(Boolean).length).toBeGreaterThanOrEqual(90);
});

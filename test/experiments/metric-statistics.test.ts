import fc from 'fast-check';
import { expect, test } from 'vitest';
import { studentQuantile } from '../../experiments/engine/intervals.js';
import { MetricAdder, mergedMetrics } from '../../experiments/engine/metric-sums.js';
import { ergodicCapacity } from '../../src/channel/ergodic-capacity.js';
import { Random } from '../../src/dsp/random.js';
import { MetricLog } from '../../src/scheme/metrics.js';
import { SourceQueue } from '../../src/scheme/source-queue.js';

test.each([
  [0.95, 1, 12.706],
  [0.95, 2, 4.303],
  [0.95, 19, 2.093],
  [0.999, 5, 6.869],
  [0.95, 200, 1.972],
  [0.99, 1000, 2.581],
])("Student's t at %d with %d degrees of freedom is the tables' %d", (confidence, degrees, t) => {
  expect(studentQuantile(confidence, degrees)).toBeCloseTo(t, 3);
});

test.each([0.01, 0.9, 1.1, 100])('the ergodic capacity at a mean SNR of %d is that of a numerical integral', (snr) => {
  let integral = 0;
  for (let power = 5e-5; power < 40; power += 1e-4) integral += Math.log2(1 + snr * power) * Math.exp(-power) * 1e-4;
  expect(ergodicCapacity(snr) / integral).toBeCloseTo(1, 5);
});

test("a metric's sums do not depend on how the batches are grouped", () => {
  const batchOf = (value: number) => {
    const [log, adder] = [new MetricLog(), new MetricAdder()];
    log.add('x', value);
    adder.add(log.pooled, undefined);
    return adder.sums;
  };
  fc.assert(
    fc.property(fc.integer(), fc.integer({ min: 1, max: 39 }), (seed, cut) => {
      const random = new Random(seed);
      const batches = Array.from({ length: 40 }, () => batchOf(Math.exp(8 * random.uniform()) - 100));
      const [first, second] = [batches.slice(0, cut), batches.slice(cut)].map((some) => some.reduce(mergedMetrics));
      expect(mergedMetrics(first, second).x.sums).toEqual(batches.reduce(mergedMetrics).x.sums);
    }),
  );
});

test.each([
  ['poisson', 2.5, 2.5],
  ['bernoulli', 0.3, 0.21],
  ['bernoulli', 1, 0],
  ['periodic', 2.5, 0.25],
])('%s arrivals at a rate of %d have that mean, and a variance of %d', (arrivals, rate, variance) => {
  const queue = new SourceQueue({ arrivals, rate, queue: 5 }, new Random(1));
  const counts = Array.from({ length: 100_000 }, (_, round) => queue.beginRound(round).length);
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  expect([mean(counts), mean(counts.map((count) => (count - rate) ** 2))]).toEqual([
    expect.closeTo(rate, 1),
    expect.closeTo(variance, 1),
  ]);
  expect(queue.length).toBe(5);
});

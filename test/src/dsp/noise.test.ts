import { expect, test } from 'vitest';
import { correlate } from '../../../src/dsp/correlation.js';
import { momentsOf } from '../../../src/dsp/level.js';
import { Random } from '../../../src/dsp/random.js';
import { noise } from '../../support/signals.js';

const COUNT = 4_000_000;
const samples = noise(COUNT, 7, 2);

test('noise is centred and circular, with the power asked for', () => {
  const { i, q, ii, qq, iq } = momentsOf(samples);
  for (const moment of [i, q, ii - 1, qq - 1, iq]) expect(Math.abs(moment)).toBeLessThan(0.003);
});

test.each([
  [0.5, 0.30854],
  [1, 0.158655],
  [2, 0.02275],
  [3, 0.0013499],
  [4, 0.00003167],
])('noise exceeds %f standard deviations as often as a Gaussian does', (level, probability) => {
  const expected = probability * samples.length;
  for (const sign of [1, -1]) {
    const beyond = samples.reduce((total, value) => total + Number(sign * value > level), 0);
    expect(Math.abs(beyond - expected)).toBeLessThan(4 * Math.sqrt(expected));
  }
});

test('noise is white', () => {
  const lags = correlate(samples, samples.subarray(0, -64)).subarray(2);
  for (const value of lags) expect(Math.abs(value) / (2 * COUNT)).toBeLessThan(4 / Math.sqrt(2 * COUNT));
});

test('a seed path gives the same numbers again, and a different path gives others', () => {
  expect(new Random(1, 'noise').words(4)).toEqual(new Random(1, 'noise').words(4));
  const paths = [[0], [1], [0, 0], [0, 1], [1, 0], [1, 'noise'], [1, 'fading'], [2 ** 32 - 1]];
  expect(new Set(paths.map((path) => new Random(...path).uint32())).size).toBe(paths.length);
});

import { expect, test } from 'vitest';
import { toDb } from '../../../src/dsp/decibels.js';
import { meanPower, momentsOf } from '../../../src/dsp/level.js';
import { burstFromTheManual } from '../../support/manual-transmitter.js';
import { fileOf, largestDifference, signalOf } from '../../support/signals.js';

test.each([
  { ratio: 2, baseUser: 1 },
  { ratio: 3.3, baseUser: 2 },
  { ratio: Infinity, baseUser: 1, newParity: true },
])('a transmitter written from docs/burst-format.md makes the same samples: %o', (constellation) => {
  const files = [fileOf(3).subarray(100), Buffer.from('a short file')];
  expect(
    largestDifference(signalOf(files[0], files[1], constellation), burstFromTheManual(files, constellation)),
  ).toBeLessThan(1e-6);
});

test('at default settings at least 80% of a transmission is coded data', () => {
  const data = fileOf(120);
  const symbolsOnAir = signalOf(data, data).length / 2 / 4;
  expect((8 * data.length) / symbolsOnAir).toBeGreaterThan(0.8);
});

test.each([1.2, 2, 50])(
  'at ratio %f every part has the same power, there is no DC, and silence is exact zeros',
  (ratio) => {
    const zeros = new Uint8Array(188 * 12 - 32);
    const samples = signalOf(zeros, zeros, { ratio });
    const symbols = (from: number, to?: number) => samples.subarray(8 * from, to && 8 * to);
    for (const part of [symbols(40, 584), symbols(584, 1832), symbols(1832, -40)]) {
      expect(Math.abs(toDb(meanPower(part)) + 12.04)).toBeLessThan(0.1);
    }
    expect(Math.hypot(momentsOf(samples).i, momentsOf(samples).q)).toBeLessThan(0.005);
    expect([...symbols(0, 32), ...symbols(-32)].every((value) => value === 0)).toBe(true);
  },
);

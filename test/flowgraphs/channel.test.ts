import { pipe } from 'rxjs';
import { expect, test } from 'vitest';
import { burstReceiver, channel } from '../../index.js';
import { toDb } from '../../src/dsp/decibels.js';
import { concatenate } from '../../src/dsp/iq.js';
import { meanPower, scaled } from '../../src/dsp/level.js';
import { mixed } from '../../src/dsp/mixing.js';
import { fileOf, largestDifference, mean, pass, run, signalOf, tone } from '../support/signals.js';

const signal = signalOf(fileOf(24), fileOf(24));

test('with no settings the channel changes nothing', () => {
  expect(largestDifference(pass(signal, channel()), signal)).toBe(0);
});

test.each([1, 1e-3, 40])(
  'the SNR is Es/N0 of the bursts, whatever their level (%f) and the silence around them',
  (level) => {
    const input = concatenate([new Float32Array(300_000), scaled(signal, level)]);
    const added = pass(input, channel({ snrDb: 7 })).map((value, at) => value - input[at]);
    expect(toDb((4 * (0.25 * level) ** 2) / meanPower(added))).toBeCloseTo(7, 1);
  },
);

test('a stated signal level replaces the measured one, and an output level scales signal and noise alike', () => {
  expect(
    toDb(meanPower(pass(new Float32Array(200_000), channel({ snrDb: 10, signalDbfs: -30, symbolRate: 1e6 })))),
  ).toBeCloseTo(-37, 1);
  expect(toDb(meanPower(pass(signal, channel({ snrDb: -3, levelDbfs: -20 }))))).toBeCloseTo(-20, 1);
});

test('a tone is delayed, then stretched by the clock, then shifted', () => {
  const heard = pass(tone(50_000, 0.1), channel({ delaySamples: 7.25, clockPpm: 1000, cfoHz: 20e3 }));
  const expected = mixed(tone(heard.length / 2, 0.1 * 1.001 + 0.01), 0, -0.725);
  expect(heard.length / 2).toBe(Math.ceil(50_007.25 / 1.001));
  expect(largestDifference(heard.subarray(200, -200), expected.subarray(200, -200))).toBeLessThan(0.002);
});

test('the same seed gives the same samples, and another gives others', () => {
  const heard = (seed: number) => pass(signal, channel({ snrDb: 10, fading: 'rayleigh', seed }));
  expect(largestDifference(heard(1), heard(1))).toBe(0);
  expect(largestDifference(heard(1), heard(2))).toBeGreaterThan(0.1);
});

test('without Doppler, each burst has one Rayleigh gain of its own', () => {
  const bursts = run(
    [signalOf(fileOf(300), fileOf(1), { framesPerBurst: 1 })],
    pipe(channel({ snrDb: 30, fading: 'rayleigh' }), burstReceiver()),
  );
  expect(Math.abs(mean(bursts.map(({ snrDb }) => Number(snrDb < 30))) - 0.632)).toBeLessThan(0.08);
  expect(Math.abs(mean(bursts.map(({ snrDb }) => Number(snrDb < 20))) - 0.095)).toBeLessThan(0.05);
});

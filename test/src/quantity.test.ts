import fc from 'fast-check';
import { expect, test } from 'vitest';
import { itemsOf } from '../../src/fields.js';
import { DIMENSIONS, parseQuantity } from '../../src/quantity.js';

test.each([
  ['2e6', 'frequency', 2e6],
  ['2M', 'frequency', 2e6],
  ['500k', 'symbolRate', 5e5],
  ['500 kBd', 'symbolRate', 5e5],
  ['2.048M', 'sampleRate', 2_048_000],
  ['915 MHz', 'frequency', 915e6],
  ['915mhz', 'frequency', 915e6],
  ['2.45GHz', 'frequency', 2.45e9],
  ['-37k', 'frequency', -37e3],
  ['−3 dB', 'decibels', -3],
  ['-12 dB', 'level', -12],
  ['+.5', 'number', 0.5],
  [' 8 MS/s ', 'sampleRate', 8e6],
  ['1e-3', 'share', 0.001],
  ['10%', 'share', 0.1],
  ['20 dB', 'powerRatio', 100],
  ['20 dB', 'amplitudeRatio', 10],
  ['500 ppb', 'ppm', 0.5],
  ['0.002%', 'ppm', 20],
  ['250 µs', 'time', 250e-6],
  ['100ms', 'time', 0.1],
  ['2 min', 'time', 120],
  [`${Math.PI} rad`, 'angle', 180],
  ['1m', 'count', 1e6],
])('%s as %s is %f', (text, dimension, value) => {
  expect(parseQuantity(text, dimension)).toBe(value);
});

test.each(['', 'k', '2,5', '1 000', '0x10', 'NaN', 'Infinity', '1e999', '2kk', '5 apples', '--1', '1 constructor'])(
  '%j is no number',
  (text) => {
    for (const dimension of Object.keys(DIMENSIONS)) expect(parseQuantity(text, dimension)).toBeUndefined();
  },
);

test.each(['distance', 'time', 'powerRatio', 'amplitudeRatio'])(
  'a small m, which could be metres, minutes or milli, is never mega in a %s',
  (dimension) => {
    expect(parseQuantity('0.5m', dimension)).toBeUndefined();
  },
);

test('any finite number that JavaScript prints reads back, in every dimension', () => {
  fc.assert(
    fc.property(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.constantFrom(...Object.keys(DIMENSIONS)),
      (value, dimension) => parseQuantity(String(value), dimension) === value,
    ),
  );
});

test('a range has the unit of its setting, and one of ratios in dB has even steps in dB', () => {
  expect(itemsOf('0:10kHz:20k', 'frequency')).toEqual([0, 10e3, 20e3]);
  expect(itemsOf('0:3:6dB', 'amplitudeRatio')).toEqual(['0 dB', '3 dB', '6 dB']);
  expect(() => itemsOf('0:5:30Hz', 'decibels')).toThrow('must be in dB, not in Hz');
});

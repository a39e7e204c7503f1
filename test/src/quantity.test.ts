import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseQuantity } from '../../src/quantity.js';

test.each([
  ['2e6', 2e6],
  ['2M', 2e6],
  ['500k', 5e5],
  ['2.048M', 2_048_000],
  ['915 MHz', 915e6],
  ['2.45GHz', 2.45e9],
  ['-37k', -37e3],
  ['−3 dB', -3],
  ['+.5', 0.5],
  [' 8 MS/s ', 8e6],
  ['1e-3', 0.001],
])('%s is %f', (text, value) => {
  expect(parseQuantity(text)).toBe(value);
});

test.each(['', 'k', '2,5', '1 000', '0x10', 'NaN', 'Infinity', '1e999', '2MM', '5 apples', '--1'])(
  '%j is no number',
  (text) => {
    expect(parseQuantity(text)).toBeUndefined();
  },
);

test('any finite number that JavaScript prints reads back', () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => parseQuantity(String(value)) === value),
  );
});

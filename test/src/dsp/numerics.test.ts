import { expect, test } from 'vitest';
import { erfc } from '../../../src/dsp/erfc.js';
import { descend } from '../../../src/schemes/common/minimise.js';
import { integrate } from '../../../src/schemes/common/quadrature.js';

test.each([
  [-1, 1.842700793],
  [0, 1],
  [0.1, 0.887537084],
  [1, 0.157299207],
  [1.99, 0.004888586801],
  [2.5, 4.06952017e-4],
  [5, 1.537459794e-12],
  [20, 5.395865612e-176],
])('erfc(%f) is right to seven digits', (x, value) => {
  expect(Math.abs(erfc(x) / value - 1)).toBeLessThan(2e-7);
});

test('the quadrature is exact for degree 19', () => {
  expect(integrate((x) => 20 * x ** 19, 1, 2)).toBeCloseTo(2 ** 20 - 1, 6);
});

test('the simplex search finds a minimum in a narrow valley, and one on a wall', () => {
  expect(descend(([x, y]) => (x - 0.3) ** 2 + 100 * (y - x * x) ** 2, [0.9, 0.2], 0.2, 200).at).toEqual([
    expect.closeTo(0.3, 3),
    expect.closeTo(0.09, 3),
  ]);
  expect(descend(([x, y]) => (x - 0.6) ** 2 - y, [0.2, 0.2], 0.2, 200).at).toEqual([
    expect.closeTo(0.6, 2),
    expect.closeTo(1, 4),
  ]);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { correlate } from '../../../src/dsp/correlation.js';
import { concatenate } from '../../../src/dsp/iq.js';
import { solveToeplitz } from '../../../src/dsp/toeplitz.js';
import { noise } from '../../support/signals.js';

test('the solution, multiplied out, gives the right-hand side', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 15 }), fc.nat(), (size, seed) => {
      const column = correlate(concatenate([noise(30, seed), new Float32Array(2 * size - 2)]), noise(30, seed));
      const b = noise(size, seed + 1);
      const x = solveToeplitz(column, b);
      for (let row = 0; row < size; row++) {
        let [re, im] = [0, 0];
        for (let k = 0; k < size; k++) {
          const [tRe, tIm] = [column[2 * Math.abs(row - k)], Math.sign(row - k) * column[2 * Math.abs(row - k) + 1]];
          re += tRe * x[2 * k] - tIm * x[2 * k + 1];
          im += tRe * x[2 * k + 1] + tIm * x[2 * k];
        }
        expect(Math.hypot(re - b[2 * row], im - b[2 * row + 1])).toBeLessThan(1e-4);
      }
    }),
  );
});

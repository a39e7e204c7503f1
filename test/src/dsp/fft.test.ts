import { expect, test } from 'vitest';
import { fft, unscaledInverseFft } from '../../../src/dsp/fft.js';
import { largestDifference, noise } from '../../support/signals.js';

test.each([4, 8, 32, 512])(
  'the transform of %i samples is the sum that defines it, and the inverse undoes it',
  (count) => {
    const samples = noise(count);
    const wanted = new Float64Array(2 * count);
    for (let k = 0; k < count; k++) {
      for (let n = 0; n < count; n++) {
        const [cos, sin] = [Math.cos, Math.sin].map((part) => part((2 * Math.PI * k * n) / count));
        wanted[2 * k] += samples[2 * n] * cos + samples[2 * n + 1] * sin;
        wanted[2 * k + 1] += samples[2 * n + 1] * cos - samples[2 * n] * sin;
      }
    }
    expect(largestDifference(fft(samples), wanted)).toBeLessThan(1e-4);
    expect(
      largestDifference(
        unscaledInverseFft(fft(samples)).map((value) => value / count),
        samples,
      ),
    ).toBeLessThan(1e-5);
  },
);

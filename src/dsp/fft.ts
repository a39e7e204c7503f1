import { begin, kernels, lendConstant, put, reserve, takeFloats } from '../kernels/runtime.js';
import { type Iq, sampleCount } from './iq.js';

/** By the number of samples, which is negative for the inverse. */
const turnTables = new Map<number, Iq>();

function transform(samples: Iq, sign: 1 | -1): Iq {
  const count = sampleCount(samples);
  const turns =
    turnTables.get(sign * count) ??
    new Float32Array(count).map((_, at) =>
      (at % 2 === 0 ? Math.cos : Math.sin)((-sign * 2 * Math.PI * (at >> 1)) / count),
    );
  turnTables.set(sign * count, turns);
  begin();
  return takeFloats(kernels.fft(put(samples), reserve(samples.byteLength), lendConstant(turns), count), samples.length);
}

/** X[k] = Σ x[n] exp(-j 2 pi k n / N), where N is a power of two from 4 on. */
export function fft(samples: Iq): Iq {
  return transform(samples, 1);
}

/** N times the inverse of `fft`. */
export function unscaledInverseFft(spectrum: Iq): Iq {
  return transform(spectrum, -1);
}

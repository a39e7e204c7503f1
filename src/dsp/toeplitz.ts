import { type Iq, sampleCount } from './iq.js';

/**
 * Solves T x = b for the Hermitian Toeplitz matrix whose first column is `column`, by Levinson's recursion.
 * `forward` solves the leading part of T for the first unit vector, and its conjugated reverse for the last.
 */
export function solveToeplitz(column: Iq, b: Iq): Iq {
  const size = sampleCount(b);
  let forward = Array<number>(2 * size).fill(0);
  const x = Array<number>(2 * size).fill(0);
  forward[0] = 1 / column[0];
  x[0] = b[0] / column[0];
  x[1] = b[1] / column[0];

  /** Row n of T times the first n entries of `vector`. */
  const rowTimes = (n: number, vector: number[]): [number, number] => {
    let re = 0;
    let im = 0;
    for (let k = 0; k < n; k++) {
      re += column[2 * (n - k)] * vector[2 * k] - column[2 * (n - k) + 1] * vector[2 * k + 1];
      im += column[2 * (n - k)] * vector[2 * k + 1] + column[2 * (n - k) + 1] * vector[2 * k];
    }
    return [re, im];
  };
  /** Adds (re + j im) times the conjugated reverse of forward's first n + 1 entries. */
  const addBackward = (n: number, target: number[], re: number, im: number): void => {
    for (let k = 0; k <= n; k++) {
      target[2 * k] += re * forward[2 * (n - k)] + im * forward[2 * (n - k) + 1];
      target[2 * k + 1] += im * forward[2 * (n - k)] - re * forward[2 * (n - k) + 1];
    }
  };

  for (let n = 1; n < size; n++) {
    const [errorRe, errorIm] = rowTimes(n, forward);
    const longer = forward.slice();
    addBackward(n, longer, -errorRe, -errorIm);
    forward = longer.map((value) => value / (1 - errorRe ** 2 - errorIm ** 2));
    const [reachedRe, reachedIm] = rowTimes(n, x);
    addBackward(n, x, b[2 * n] - reachedRe, b[2 * n + 1] - reachedIm);
  }
  return Float32Array.from(x);
}

// A short linear equaliser, one tap a symbol, trained on a burst's preamble and header.
import { correlate } from '../../dsp/correlation.js';
import { concatenate, type Iq, sampleCount, span } from '../../dsp/iq.js';
import { meanPower } from '../../dsp/level.js';
import { solveToeplitz } from '../../dsp/toeplitz.js';

/** Taps to each side of the main one. */
const REACH = 6;
const EDGE = new Float32Array(2 * REACH);
/** Taps fitted to noise alone gain 1/N of it each. They are used only where they gain this many times more. */
const LEAST_GAIN = 3;

/** The share of the power of `symbols` that `wanted` does not explain. */
function unexplained(symbols: Iq, wanted: Iq): number {
  const [re, im] = correlate(symbols, wanted).map((sum) => sum / sampleCount(wanted));
  return 1 - (re * re + im * im) / meanPower(symbols) / meanPower(wanted);
}

/**
 * Filters `symbols` so that their start comes nearest to `wanted`, in the least-squares sense. Undefined if there is
 * no echo worth removing, so that a flat channel pays nothing for the equaliser.
 */
export function equalised(symbols: Iq, wanted: Iq): Iq | undefined {
  const length = sampleCount(wanted);
  const heard = span(symbols, 0, length);
  const training = concatenate([EDGE, heard, EDGE]);
  const autocorrelation = correlate(concatenate([heard, EDGE, EDGE]), heard);
  const taps = solveToeplitz(autocorrelation, correlate(training, wanted));

  const gain = 1 - unexplained(correlate(training, taps), wanted) / unexplained(heard, wanted);
  return gain > (LEAST_GAIN * 2 * REACH) / length ? correlate(concatenate([EDGE, symbols, EDGE]), taps) : undefined;
}

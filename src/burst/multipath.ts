// Estimates a channel with many paths from a burst's known symbols, by least squares, at two taps a symbol.
import { correlate } from '../dsp/correlation.js';
import { blockSums, concatenate, type Iq, sampleCount, span } from '../dsp/iq.js';
import { meanPower, scaled, sumOf } from '../dsp/level.js';
import { timesConjugate } from '../dsp/mixing.js';
import { strongestTone } from '../dsp/tone.js';
import { matchedFilter, SAMPLES_PER_SYMBOL } from './pulse.js';

/** Paths may lie this many symbols to each side of the one that timing goes by: 7 µs at 5 Msymbol/s. */
export const PATH_REACH = 36;
const TAPS = 2 * PATH_REACH;
/** The known symbols are nearly uncorrelated, so conjugate gradients are done after this many steps. */
const STEPS = 8;
const BLOCK_SYMBOLS = 32;
/** A tap is kept as far as the power around it passes this many times that of its own error. */
const NOISE_MARGIN = 1.5;

export interface Paths {
  /** The matched filter's response to one symbol, at each sample from `PATH_REACH` symbols before it. */
  readonly response: Iq;
  /** At the matched filter's output: the power that the response explains, and that which it does not. */
  readonly signal: number;
  readonly noise: number;
  /** The carrier's turn that was left in the samples. */
  readonly cyclesPerSample: number;
}

const energyOf = (values: Iq): number => meanPower(values) * sampleCount(values);

/** Reverses and conjugates, which turns a filter's taps into the pattern that `correlate` takes. */
function mirrored(taps: Iq): Iq {
  const pattern = new Float32Array(taps.length);
  for (let at = 0; at < taps.length; at += 2) {
    pattern[taps.length - 2 - at] = taps[at];
    pattern[taps.length - 1 - at] = -taps[at + 1];
  }
  return pattern;
}

/** The taps, one a symbol, through which the `padded` symbols come nearest to `heard`; and what they make of those. */
function fitTaps(padded: Iq, heard: Iq): { taps: Iq; model: Iq } {
  const through = (pattern: Iq): Iq => correlate(padded, pattern);
  const slope = (errors: Iq): Iq => correlate(padded, errors);
  let [pattern, errors]: Iq[] = [new Float32Array(2 * TAPS), heard];
  let gradient = slope(errors);
  let direction = gradient;
  for (let step = 0; step < STEPS && energyOf(gradient) > 0; step++) {
    const change = through(direction);
    const length = energyOf(gradient) / energyOf(change);
    [pattern, errors] = [sumOf([pattern, scaled(direction, length)]), sumOf([errors, scaled(change, -length)])];
    const next = slope(errors);
    direction = sumOf([next, scaled(direction, energyOf(next) / energyOf(gradient))]);
    gradient = next;
  }
  return { taps: mirrored(pattern), model: through(pattern) };
}

/** Most taps hold no path. Shrinking those takes most of the estimate's noise away. */
function withoutNoise(response: Iq, errorPower: number): Iq {
  const count = sampleCount(response);
  return response.map((value, at) => {
    const around = meanPower(span(response, Math.max(0, (at >> 1) - 3), Math.min(count, (at >> 1) + 4)));
    return around > 0 ? value * Math.max(0, 1 - ((NOISE_MARGIN * errorPower) / around) ** 2) : 0;
  });
}

/** `known` are the burst's first symbols, and silence precedes them. The samples have little frequency offset. */
export function estimatePaths(samples: Iq, firstSymbol: number, known: Iq): Paths {
  const count = sampleCount(known);
  const padded = concatenate([new Float32Array(2 * (TAPS - 1)), known]);
  const fits = [0, 1].map((phase) => {
    const clock = { firstSymbol: firstSymbol - PATH_REACH * SAMPLES_PER_SYMBOL + phase, period: SAMPLES_PER_SYMBOL };
    const heard = matchedFilter(samples, clock, count);
    return { heard, ...fitTaps(padded, heard) };
  });
  const unexplained = fits.map(({ heard, model }) => energyOf(sumOf([heard, scaled(model, -1)])));
  const noise = (unexplained[0] + unexplained[1]) / 2 / (count - TAPS);
  const response = new Float32Array(4 * TAPS).map((_, at) => fits[(at >> 1) & 1].taps[2 * (at >> 2) + (at & 1)]);
  const turns = blockSums(sumOf(fits.map(({ heard, model }) => timesConjugate(heard, model))), BLOCK_SYMBOLS);
  const clean = withoutNoise(response, noise / (count - TAPS));
  const cyclesPerSample = strongestTone(turns, 0.05).cyclesPerSample / (BLOCK_SYMBOLS * SAMPLES_PER_SYMBOL);
  return { response: clean, signal: energyOf(clean) / SAMPLES_PER_SYMBOL, noise, cyclesPerSample };
}

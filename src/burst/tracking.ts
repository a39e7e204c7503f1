// Estimates the carrier's phase, the gain and the noise through a burst, cell by cell, from its known symbols.
//
// The input is a burst with its rotations and header undone, so that every known symbol was sent as 1. All the
// symbols of the first `knownCells` cells are known, and of the others only the pilot.
import { blockSums, type Iq, sampleCount } from '../dsp/iq.js';
import { bestNeighbours, type WeightedSeries } from '../dsp/smoothing.js';
import { strongestTone } from '../dsp/tone.js';
import { newDoubles, newFloats } from '../kernels/runtime.js';
import { CELL_SYMBOLS, PILOT_POSITION } from './format.js';

/** The time constants, in cells, among which the smoothers choose, besides the whole burst. */
const GAIN_MEMORIES = [162, 54, 18, 6, 2];
const NOISE_MEMORIES = [64, 12];

/** What the preamble leaves of the frequency offset, Doppler included, in cycles a cell: 312 Hz at 500 ksymbol/s. */
const MAX_RESIDUAL = 0.01;
const CELLS_PER_GROUP = 8;

/** Noise counts as no weaker than this, relative to the burst: below it lie rounding and the pulses' own overlap. */
const NOISE_FLOOR = 1e-6;

/** One value for each cell. */
export interface Track {
  /** The carrier, as a point on the unit circle. */
  readonly cos: Float64Array;
  readonly sin: Float64Array;
  readonly gains: Float64Array;
  readonly noiseVariances: Float64Array;
}

interface KnownSums extends WeightedSeries {
  readonly energies: Float64Array;
}

function sumKnown(symbols: Iq, knownCells: number): KnownSums {
  const cells = sampleCount(symbols) / CELL_SYMBOLS;
  const [re, im, weights, energies] = [0, 1, 2, 3].map(() => newDoubles(cells));
  for (let cell = 0; cell < cells; cell++) {
    const first = cell * CELL_SYMBOLS + (cell < knownCells ? 0 : PILOT_POSITION);
    weights[cell] = cell < knownCells ? CELL_SYMBOLS : 1;
    for (let at = 2 * first; at < 2 * (first + weights[cell]); at += 2) {
      re[cell] += symbols[at];
      im[cell] += symbols[at + 1];
      energies[cell] += symbols[at] ** 2 + symbols[at + 1] ** 2;
    }
  }
  return { re, im, weights, energies };
}

/** The frequency offset that remains, in cycles a symbol. */
export function residualFrequency(symbols: Iq, knownCells: number): number {
  const { re, im } = sumKnown(symbols, knownCells);
  const sums = newFloats(2 * re.length);
  for (let cell = 0; cell < re.length; cell++) {
    sums[2 * cell] = re[cell];
    sums[2 * cell + 1] = im[cell];
  }
  const { cyclesPerSample } = strongestTone(blockSums(sums, CELLS_PER_GROUP), MAX_RESIDUAL * CELLS_PER_GROUP);
  return cyclesPerSample / (CELLS_PER_GROUP * CELL_SYMBOLS);
}

/**
 * Phase, gain and noise each get a smoother of their own, since an oscillator's phase wanders while its amplitude
 * stays. A cell is judged against what its neighbours predict, so the noise includes the tracking error.
 */
export function track(symbols: Iq, knownCells: number): Track {
  const known = sumKnown(symbols, knownCells);
  const { weights, energies } = known;
  const cells = weights.length;
  const [cos, sin, gains, noiseVariances, inPhase, errors, zeros] = [0, 1, 2, 3, 4, 5, 6].map(() => newDoubles(cells));

  const carrier = bestNeighbours(known, GAIN_MEMORIES);
  for (let k = 0; k < cells; k++) {
    const predicted = Math.sqrt(carrier.re[k] ** 2 + carrier.im[k] ** 2) || 1;
    inPhase[k] = (known.re[k] * carrier.re[k] + known.im[k] * carrier.im[k]) / predicted;
    const re = carrier.re[k] + known.re[k];
    const im = carrier.im[k] + known.im[k];
    const size = Math.sqrt(re * re + im * im) || 1;
    cos[k] = re / size;
    sin[k] = im / size;
  }

  const amplitude = bestNeighbours({ re: inPhase, im: zeros, weights }, GAIN_MEMORIES);
  for (let k = 0; k < cells; k++) {
    const predicted = amplitude.re[k] / amplitude.weights[k];
    errors[k] = energies[k] - 2 * predicted * inPhase[k] + weights[k] * predicted ** 2;
    gains[k] = Math.max(0, (amplitude.re[k] + inPhase[k]) / (amplitude.weights[k] + weights[k]));
  }

  const noise = bestNeighbours({ re: errors, im: zeros, weights }, NOISE_MEMORIES);
  const floor = (NOISE_FLOOR * energies[0]) / weights[0] || Number.MIN_VALUE;
  for (let k = 0; k < cells; k++) {
    noiseVariances[k] = Math.max(floor, (noise.re[k] + errors[k]) / (noise.weights[k] + weights[k]));
  }
  return { cos, sin, gains, noiseVariances };
}

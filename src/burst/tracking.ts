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

/** Not 0, since sums are divided by their weights. */
const HIT_WEIGHT = 1e-9;

/** Pilots are judged this many cells at a time. Anything else within 4.8 dB of them fails this share of the power. */
const WINDOW_CELLS = 32;
const INTACT_SHARE = 0.75;

/** One value for each cell. */
export interface Track {
  /** The carrier, as a point on the unit circle. */
  readonly cos: Float64Array;
  readonly sin: Float64Array;
  readonly gains: Float64Array;
  readonly noiseVariances: Float64Array;
  /** Es/N0 over the whole burst, without what hit it. */
  readonly snr: number;
  /** How many of the first cells are surely this burst's alone, with no samples dropped. */
  readonly intactCells: number;
}

interface KnownSums extends WeightedSeries {
  readonly energies: Float64Array;
}

/** Each cell's known symbols, added up. `hits` says of each cell whether a pulse hit it, so that it does not count. */
export function sumKnown(symbols: Iq, knownCells: number, hits?: Float32Array): KnownSums {
  const cells = sampleCount(symbols) / CELL_SYMBOLS;
  const [re, im, weights, energies] = [0, 1, 2, 3].map(() => newDoubles(cells));
  for (let cell = 0; cell < cells; cell++) {
    const first = cell * CELL_SYMBOLS + (cell < knownCells ? 0 : PILOT_POSITION);
    const end = first + (cell < knownCells ? CELL_SYMBOLS : 1);
    let sumRe = 0;
    let sumIm = 0;
    let energy = 0;
    for (let at = 2 * first; at < 2 * end; at += 2) {
      sumRe += symbols[at];
      sumIm += symbols[at + 1];
      energy += symbols[at] ** 2 + symbols[at + 1] ** 2;
    }
    const share = hits?.[cell] ? HIT_WEIGHT : 1;
    re[cell] = share * sumRe;
    im[cell] = share * sumIm;
    energies[cell] = share * energy;
    weights[cell] = share * (end - first);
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

/** A break late in a window can pass, so the last window that passes is not counted. */
function intactCells({ re, im, weights, energies }: KnownSums): number {
  let passed = 0;
  for (; passed + WINDOW_CELLS <= re.length; passed += WINDOW_CELLS) {
    let [sumRe, sumIm, energy] = [0, 0, 0];
    for (let cell = passed; cell < passed + WINDOW_CELLS; cell++) {
      sumRe += re[cell] / weights[cell];
      sumIm += im[cell] / weights[cell];
      energy += energies[cell] / weights[cell];
    }
    if (!(sumRe ** 2 + sumIm ** 2 > INTACT_SHARE * WINDOW_CELLS * energy)) break;
  }
  return Math.max(0, passed - WINDOW_CELLS);
}

/** The carrier, and the part of each cell's sum that lies along what its neighbours predict. */
function followPhase(
  { re, im }: KnownSums,
  others: WeightedSeries,
): Pick<Track, 'cos' | 'sin'> & { inPhase: Float64Array } {
  const [cos, sin, inPhase] = [newDoubles(re.length), newDoubles(re.length), newDoubles(re.length)];
  for (let k = 0; k < re.length; k++) {
    const predicted = Math.sqrt(others.re[k] ** 2 + others.im[k] ** 2) || 1;
    inPhase[k] = (re[k] * others.re[k] + im[k] * others.im[k]) / predicted;
    const allRe = others.re[k] + re[k];
    const allIm = others.im[k] + im[k];
    const scale = 1 / (Math.sqrt(allRe * allRe + allIm * allIm) || 1);
    cos[k] = allRe * scale;
    sin[k] = allIm * scale;
  }
  return { cos, sin, inPhase };
}

/** The energy that each cell's known symbols have beside the amplitude that its neighbours predict. */
function errorsOf({ weights, energies }: KnownSums, inPhase: Float64Array, others: WeightedSeries): Float64Array {
  const errors = newDoubles(weights.length);
  for (let k = 0; k < errors.length; k++) {
    const predicted = others.re[k] / others.weights[k];
    errors[k] = energies[k] - 2 * predicted * inPhase[k] + weights[k] * predicted ** 2;
  }
  return errors;
}

/** The weighted mean of each cell and its neighbours, but no less than `floor`. */
function meansOf(own: WeightedSeries, others: WeightedSeries, floor: number): Float64Array {
  const means = newDoubles(own.re.length);
  for (let k = 0; k < means.length; k++)
    means[k] = Math.max(floor, (others.re[k] + own.re[k]) / (others.weights[k] + own.weights[k]));
  return means;
}

/**
 * Phase, gain and noise each get a smoother of their own, since an oscillator's phase wanders while its amplitude
 * stays. A cell is judged against what its neighbours predict, so the noise includes the tracking error. `hits`
 * adds to each cell's noise, as a multiple of its power.
 */
export function track(symbols: Iq, knownCells: number, hits?: Float32Array): Track {
  const known = sumKnown(symbols, knownCells, hits);
  const { weights, energies } = known;
  const zeros = newDoubles(weights.length);
  const { cos, sin, inPhase } = followPhase(known, bestNeighbours(known, GAIN_MEMORIES));
  const amplitudes = { re: inPhase, im: zeros, weights };
  const nearAmplitudes = bestNeighbours(amplitudes, GAIN_MEMORIES);
  const errors = { re: errorsOf(known, inPhase, nearAmplitudes), im: zeros, weights };
  const first = Math.max(0, hits?.indexOf(0) ?? 0);
  const floor = (NOISE_FLOOR * energies[first]) / weights[first] || Number.MIN_VALUE;
  const gains = meansOf(amplitudes, nearAmplitudes, 0);
  const noiseVariances = meansOf(errors, bestNeighbours(errors, NOISE_MEMORIES), floor);
  let [signal, noise] = [0, 0];
  for (let cell = 0; cell < gains.length; cell++) {
    signal += gains[cell] ** 2;
    noise += noiseVariances[cell];
    if (hits) noiseVariances[cell] += hits[cell] * (gains[cell] ** 2 + noiseVariances[cell]);
  }
  return { cos, sin, gains, noiseVariances, snr: signal / noise, intactCells: intactCells(known) };
}

// Estimates the carrier's phase, the gain and the noise through a burst, cell by cell, from its known symbols.
//
// The input is a burst with its rotations and header undone, so that every known symbol was sent as 1. All the
// symbols of the first `knownCells` cells are known, and of the others only the pilot.
import { type Iq, sampleCount } from '../../dsp/iq.js';
import { bestNeighbours, type WeightedSeries } from '../../dsp/smoothing.js';
import { strongestTone } from '../../dsp/tone.js';
import { begin, kernels, lend, reserve, takeDoubles, takeFloats } from '../../kernels/runtime.js';
import { CELL_SYMBOLS } from './format.js';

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

const REAL = new Float64Array(0);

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

/** Runs a kernel that fills `count` arrays with a value for each cell. */
function doublesFrom(count: number, cells: number, run: (...addresses: number[]) => void): Float64Array[] {
  begin();
  const addresses = Array.from({ length: count }, () => reserve(8 * cells));
  run(...addresses);
  return addresses.map((address) => takeDoubles(address, cells));
}

const lent = (...arrays: Float64Array[]): number[] => arrays.map(lend);

/** Each cell's known symbols, added up. `hits` says of each cell whether a pulse hit it, so that it does not count. */
export function sumKnown(symbols: Iq, knownCells: number, hits?: Float32Array): KnownSums {
  const cells = sampleCount(symbols) / CELL_SYMBOLS;
  const [re, im, weights, energies] = doublesFrom(4, cells, (...outputs) =>
    kernels.sumKnown(lend(symbols), cells, knownCells, hits ? lend(hits) : 0, HIT_WEIGHT, ...outputs),
  );
  return { re, im, weights, energies };
}

/** The frequency offset that remains, in cycles a symbol. */
export function residualFrequency(symbols: Iq, knownCells: number): number {
  const { re, im } = sumKnown(symbols, knownCells);
  const groups = Math.ceil(re.length / CELLS_PER_GROUP);
  begin();
  const sums = reserve(8 * groups);
  kernels.groupSums(re.length, CELLS_PER_GROUP, lend(re), lend(im), sums);
  const { cyclesPerSample } = strongestTone(takeFloats(sums, 2 * groups), MAX_RESIDUAL * CELLS_PER_GROUP);
  return cyclesPerSample / (CELLS_PER_GROUP * CELL_SYMBOLS);
}

/** A break late in a window can pass, so the last window that passes is not counted. */
function intactCells({ re, im, weights, energies }: KnownSums): number {
  begin();
  const passed = kernels.coherentCells(re.length, WINDOW_CELLS, INTACT_SHARE, ...lent(re, im, weights, energies));
  return Math.max(0, passed - WINDOW_CELLS);
}

/** The weighted mean of each cell and its neighbours, but no less than `floor`; and the sum of those, or of their squares. */
function meansOf(own: WeightedSeries, others: WeightedSeries, floor: number, squares: boolean): [Float64Array, number] {
  const cells = own.re.length;
  begin();
  const means = reserve(8 * cells);
  const inputs = lent(own.re, own.weights, others.re, others.weights);
  const sum = kernels.weightedMeans(cells, floor, Number(squares), ...inputs, means);
  return [takeDoubles(means, cells), sum];
}

/**
 * Phase, gain and noise each get a smoother of their own, since an oscillator's phase wanders while its amplitude
 * stays. A cell is judged against what its neighbours predict, so the noise includes the tracking error. `hits`
 * adds to each cell's noise, as a multiple of its power.
 */
export function track(symbols: Iq, knownCells: number, hits?: Float32Array): Track {
  const known = sumKnown(symbols, knownCells, hits);
  const { weights, energies } = known;
  const cells = weights.length;
  const near = bestNeighbours(known, GAIN_MEMORIES);
  const [cos, sin, inPhase] = doublesFrom(3, cells, (...outputs) =>
    kernels.followPhase(cells, ...lent(known.re, known.im, near.re, near.im), ...outputs),
  );
  const amplitudes = { re: inPhase, im: REAL, weights };
  const nearAmplitudes = bestNeighbours(amplitudes, GAIN_MEMORIES);
  const [energiesLeft] = doublesFrom(1, cells, (output) =>
    kernels.trackingErrors(
      cells,
      ...lent(weights, energies, inPhase, nearAmplitudes.re, nearAmplitudes.weights),
      output,
    ),
  );
  const errors = { re: energiesLeft, im: REAL, weights };
  const first = Math.max(0, hits?.indexOf(0) ?? 0);
  const floor = (NOISE_FLOOR * energies[first]) / weights[first] || Number.MIN_VALUE;
  const [gains, signal] = meansOf(amplitudes, nearAmplitudes, 0, true);
  const [noiseVariances, noise] = meansOf(errors, bestNeighbours(errors, NOISE_MEMORIES), floor, false);
  for (let cell = 0; hits && cell < cells; cell++)
    noiseVariances[cell] += hits[cell] * (gains[cell] ** 2 + noiseVariances[cell]);
  return { cos, sin, gains, noiseVariances, snr: signal / noise, intactCells: intactCells(known) };
}

// The loops of src/waveform/single-carrier/tracking.ts, which explains them. A cell is 16 symbols with its pilot at place 8, and an array has an f64 for each cell.

const CELL_BYTES: usize = 128;
const PILOT: usize = 64;

function at(array: usize, cell: i32): f64 {
  return load<f64>(array + usize(cell) * 8);
}

function set(array: usize, cell: i32, value: f64): void {
  store<f64>(array + usize(cell) * 8, value);
}

function sizeOrOne(re: f64, im: f64): f64 {
  const size = sqrt(re * re + im * im);
  return size > 0 ? size : 1;
}

/** `hits` is 0, or has an f32 for each cell. A cell that was hit counts `hitWeight` times. */
export function sumKnown(
  symbols: usize,
  cells: i32,
  knownCells: i32,
  hits: usize,
  hitWeight: f64,
  re: usize,
  im: usize,
  weights: usize,
  energies: usize,
): void {
  for (let cell = 0; cell < cells; cell++) {
    const count = cell < knownCells ? 16 : 1;
    const first = symbols + usize(cell) * CELL_BYTES + (cell < knownCells ? 0 : PILOT);
    let sumRe: f64 = 0;
    let sumIm: f64 = 0;
    let energy: f64 = 0;
    for (let symbol = first; symbol < first + usize(count) * 8; symbol += 8) {
      const i = f64(load<f32>(symbol));
      const q = f64(load<f32>(symbol, 4));
      sumRe += i;
      sumIm += q;
      energy += i * i + q * q;
    }
    const share = hits && load<f32>(hits + usize(cell) * 4) ? hitWeight : 1;
    set(re, cell, share * sumRe);
    set(im, cell, share * sumIm);
    set(energies, cell, share * energy);
    set(weights, cell, share * f64(count));
  }
}

/** The carrier, and the part of each cell's sum that lies along what its neighbours predict. */
export function followPhase(
  cells: i32,
  re: usize,
  im: usize,
  othersRe: usize,
  othersIm: usize,
  cos: usize,
  sin: usize,
  inPhase: usize,
): void {
  for (let k = 0; k < cells; k++) {
    const nearRe = at(othersRe, k);
    const nearIm = at(othersIm, k);
    set(inPhase, k, (at(re, k) * nearRe + at(im, k) * nearIm) / sizeOrOne(nearRe, nearIm));
    const allRe = nearRe + at(re, k);
    const allIm = nearIm + at(im, k);
    const scale = 1 / sizeOrOne(allRe, allIm);
    set(cos, k, allRe * scale);
    set(sin, k, allIm * scale);
  }
}

/** The energy that each cell's known symbols have beside the amplitude that its neighbours predict. */
export function trackingErrors(
  cells: i32,
  weights: usize,
  energies: usize,
  inPhase: usize,
  others: usize,
  othersWeights: usize,
  errors: usize,
): void {
  for (let k = 0; k < cells; k++) {
    const predicted = at(others, k) / at(othersWeights, k);
    set(errors, k, at(energies, k) - 2 * predicted * at(inPhase, k) + at(weights, k) * (predicted * predicted));
  }
}

/** The weighted mean of each cell and its neighbours, but no less than `floor`. Gives the sum of those, or of their squares. */
export function weightedMeans(
  cells: i32,
  floor: f64,
  squares: bool,
  own: usize,
  weights: usize,
  others: usize,
  othersWeights: usize,
  means: usize,
): f64 {
  let sum: f64 = 0;
  for (let k = 0; k < cells; k++) {
    const plain = (at(others, k) + at(own, k)) / (at(othersWeights, k) + at(weights, k));
    const mean = plain < floor ? floor : plain;
    set(means, k, mean);
    sum += squares ? mean * mean : mean;
  }
  return sum;
}

/** How many cells lie in the first windows whose sums each have this share of their energy. */
export function coherentCells(
  cells: i32,
  window: i32,
  share: f64,
  re: usize,
  im: usize,
  weights: usize,
  energies: usize,
): i32 {
  let passed = 0;
  for (; passed + window <= cells; passed += window) {
    let sumRe: f64 = 0;
    let sumIm: f64 = 0;
    let energy: f64 = 0;
    for (let cell = passed; cell < passed + window; cell++) {
      const scale = 1 / at(weights, cell);
      sumRe += at(re, cell) * scale;
      sumIm += at(im, cell) * scale;
      energy += at(energies, cell) * scale;
    }
    if (!(sumRe * sumRe + sumIm * sumIm > share * f64(window) * energy)) break;
  }
  return passed;
}

/** As f32 samples: the sums of every `length` cells. */
export function groupSums(cells: i32, length: i32, re: usize, im: usize, output: usize): void {
  for (let first = 0, to = output; first < cells; first += length, to += 8) {
    let sumRe: f64 = 0;
    let sumIm: f64 = 0;
    for (let cell = first; cell < min(cells, first + length); cell++) {
      sumRe += f32(at(re, cell));
      sumIm += f32(at(im, cell));
    }
    store<f32>(to, f32(sumRe));
    store<f32>(to, f32(sumIm), 4);
  }
}

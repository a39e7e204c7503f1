import { storeSample, sumOfPair } from './complex';

const STRETCH: i32 = 256;

/** `sum` plus four taps' worth. A row's taps are a multiple of 4, and each is stored twice, for I and for Q. */
function withProducts(sum: v128, x0: v128, x1: v128, first: v128, second: v128): v128 {
  return f32x4.add(sum, f32x4.add(f32x4.mul(x0, first), f32x4.mul(x1, second)));
}

function withFourTaps(sum: v128, samples: usize, first: v128, second: v128): v128 {
  return inline.always(withProducts(sum, v128.load(samples), v128.load(samples, 16), first, second));
}

function storeFour(output: usize, spacing: usize, a: v128, b: v128, c: v128, d: v128): void {
  const ab = f32x4.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
  const cd = f32x4.add(v128.shuffle<f64>(c, d, 0, 2), v128.shuffle<f64>(c, d, 1, 3));
  v128.store_lane<i64>(output, ab, 0);
  v128.store_lane<i64>(output + spacing, ab, 1);
  v128.store_lane<i64>(output + spacing * 2, cd, 0);
  v128.store_lane<i64>(output + spacing * 3, cd, 1);
}

function dot(samples: usize, row: usize, taps: i32): v128 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < usize(taps) * 8; at += 32)
    sum = inline.always(withFourTaps(sum, samples + at, v128.load(row + at), v128.load(row + at, 16)));
  return sumOfPair(sum);
}

/** As four `dot`s with one row, on windows `hop` bytes apart, for outputs `spacing` bytes apart. Loads set the pace, and these share the row's. */
function storeFourDots(samples: usize, hop: usize, row: usize, taps: i32, output: usize, spacing: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let from = samples;
  let at = row;
  const end = row + usize(taps) * 8;
  do {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    a = inline.always(withFourTaps(a, from, first, second));
    b = inline.always(withFourTaps(b, from + hop, first, second));
    c = inline.always(withFourTaps(c, from + hop * 2, first, second));
    d = inline.always(withFourTaps(d, from + hop * 3, first, second));
    from += 32;
    at += 32;
  } while (at < end);
  inline.always(storeFour(output, spacing, a, b, c, d));
}

/** The same for windows one vector apart, which share the samples' loads too. */
function storeFourNeighbours(samples: usize, row: usize, taps: i32, output: usize, spacing: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let x0 = v128.load(samples);
  let x1 = v128.load(samples, 16);
  let x2 = v128.load(samples, 32);
  let from = samples;
  let at = row;
  const end = row + usize(taps) * 8;
  do {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    const x3 = v128.load(from, 48);
    const x4 = v128.load(from, 64);
    a = inline.always(withProducts(a, x0, x1, first, second));
    b = inline.always(withProducts(b, x1, x2, first, second));
    c = inline.always(withProducts(c, x2, x3, first, second));
    d = inline.always(withProducts(d, x3, x4, first, second));
    x0 = x2;
    x1 = x3;
    x2 = x4;
    from += 32;
    at += 32;
  } while (at < end);
  inline.always(storeFour(output, spacing, a, b, c, d));
}

/** At least four outputs with one row. The last four may repeat some. */
function storeRun(samples: usize, hop: usize, row: usize, taps: i32, count: i32, output: usize, spacing: usize): void {
  for (let done = 0; done < count; done += 4) {
    const n = usize(min(done, count - 4));
    if (hop === 16) inline.always(storeFourNeighbours(samples + n * 16, row, taps, output + n * spacing, spacing));
    else inline.always(storeFourDots(samples + n * hop, hop, row, taps, output + n * spacing, spacing));
  }
}

/** An output's time, in rows, from the input's first sample. Subtracting last makes it independent of where a stream was cut. */
function tickOf(n: f64, step: f64, origin: f64, phases: f64, inputStart: f64): usize {
  return usize(i32(floor((n * step + origin) * phases + 0.5) - inputStart * phases));
}

/**
 * Filters and resamples. Output n is due at input time (first + n) * step + origin, which picks the window of
 * input by its whole part and one of the bank's 2^phaseBits rows by its fraction. `inputStart` is the time of the
 * input's first sample. Outputs `period` apart are expected to have the same row, most of the time.
 */
export function polyphase(
  input: usize,
  inputStart: f64,
  bank: usize,
  taps: i32,
  phaseBits: i32,
  origin: f64,
  step: f64,
  first: f64,
  count: i32,
  period: i32,
  output: usize,
): void {
  const phases = f64(1 << phaseBits);
  const phaseMask = usize((1 << phaseBits) - 1);
  const hop = usize(i32(nearest(step * f64(period))));
  const spacing = usize(period) * 8;
  const drift = (step * f64(period) - f64(hop)) * phases;
  // A stretch at a time, so that the `period` passes over it stay in the cache.
  for (let stretch = 0; stretch < count; stretch += STRETCH * period) {
    const end = min(count, stretch + STRETCH * period);
    for (let start = stretch; start < stretch + period; start++) {
      for (let n = start; n < end; ) {
        const tick = inline.always(tickOf(first + f64(n), step, origin, phases, inputStart));
        const exact = ((first + f64(n)) * step + origin) * phases;
        const untilNextRow = (copysign(0.5, drift) - (exact - nearest(exact))) / drift;
        let run = (end - 1 - n) / period + 1;
        if (untilNextRow < f64(run)) run = max(1, i32(untilNextRow));
        // Ticks rise steadily, so if the two ends of a run have one row, all between have.
        const last = inline.always(tickOf(first + f64(n + (run - 1) * period), step, origin, phases, inputStart));
        if (run < 4 || last !== tick + ((hop * usize(run - 1)) << usize(phaseBits))) run = 1;

        const row = bank + (tick & phaseMask) * usize(taps) * 8;
        const window = input + (tick >> usize(phaseBits)) * 8;
        const to = output + usize(n) * 8;
        if (run === 1) storeSample(to, inline.always(dot(window, row, taps)));
        else storeRun(window, hop * 8, row, taps, run, to, spacing);
        n += run * period;
      }
    }
  }
}

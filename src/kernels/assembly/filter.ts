import { storeSample, sumOfPair } from './complex';

/** `sum` plus four taps' worth. `taps` are a multiple of 4, and each is stored twice, for I and for Q. */
function withFourTaps(sum: v128, samples: usize, first: v128, second: v128): v128 {
  return f32x4.add(sum, f32x4.add(f32x4.mul(v128.load(samples), first), f32x4.mul(v128.load(samples, 16), second)));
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
  storeSample(output, sumOfPair(a));
  storeSample(output + spacing, sumOfPair(b));
  storeSample(output + spacing * 2, sumOfPair(c));
  storeSample(output + spacing * 3, sumOfPair(d));
}

/** An output's time, in rows, from the input's first sample. Subtracting last makes it independent of where a stream was cut. */
function tickOf(n: f64, step: f64, origin: f64, phases: f64, inputStart: f64): usize {
  return usize(i32(nearest((n * step + origin) * phases) - inputStart * phases));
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
  const threeHops = (hop * 3) << usize(phaseBits);
  for (let group = 0; group < count; group += 4 * period) {
    for (let n = group; n < group + period; n++) {
      const tick = inline.always(tickOf(first + f64(n), step, origin, phases, inputStart));
      const last = n + 3 * period;
      if (
        last < count &&
        inline.always(tickOf(first + f64(last), step, origin, phases, inputStart)) === tick + threeHops
      ) {
        const row = bank + (tick & phaseMask) * usize(taps) * 8;
        const window = input + (tick >> usize(phaseBits)) * 8;
        inline.always(storeFourDots(window, hop * 8, row, taps, output + usize(n) * 8, usize(period) * 8));
        continue;
      }
      for (let each = n; each <= last && each < count; each += period) {
        const own = inline.always(tickOf(first + f64(each), step, origin, phases, inputStart));
        const row = bank + (own & phaseMask) * usize(taps) * 8;
        storeSample(output + usize(each) * 8, inline.always(dot(input + (own >> usize(phaseBits)) * 8, row, taps)));
      }
    }
  }
}

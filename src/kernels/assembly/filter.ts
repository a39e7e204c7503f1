import { storeSample, sumOfPair } from './complex';

/** `taps` is a multiple of 4, and each is stored twice, for I and for Q. */
function dot(samples: usize, row: usize, taps: i32): v128 {
  let even = f32x4.splat(0);
  let odd = f32x4.splat(0);
  for (let at: usize = 0; at < usize(taps) * 8; at += 32) {
    even = f32x4.add(even, f32x4.mul(v128.load(samples + at), v128.load(row + at)));
    odd = f32x4.add(odd, f32x4.mul(v128.load(samples + at, 16), v128.load(row + at, 16)));
  }
  return sumOfPair(f32x4.add(even, odd));
}

/**
 * Filters and resamples. Output n is due at input time (first + n) * step + origin, which picks the window of
 * input by its whole part and one of the bank's 2^phaseBits rows by its fraction. Subtracting `inputStart`, the
 * time of the input's first sample, last of all makes the result independent of where a stream was cut.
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
  output: usize,
): void {
  const phases = f64(1 << phaseBits);
  const phaseMask = usize((1 << phaseBits) - 1);
  for (let n = 0; n < count; n++) {
    const time = (first + f64(n)) * step + origin;
    const tick = usize(i32(nearest(time * phases) - inputStart * phases));
    const row = bank + (tick & phaseMask) * usize(taps) * 8;
    storeSample(output + usize(n) * 8, inline.always(dot(input + (tick >> usize(phaseBits)) * 8, row, taps)));
  }
}

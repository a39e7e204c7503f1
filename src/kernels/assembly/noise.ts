// Gaussian noise by the Box-Muller method, four samples at a time.

/** Fills `bytes` at `words` from four xoshiro128+ generators (Blackman and Vigna, 2018), whose states lie in four vectors. */
function randomWords(state: usize, words: usize, bytes: usize): void {
  let s0 = v128.load(state);
  let s1 = v128.load(state, 16);
  let s2 = v128.load(state, 32);
  let s3 = v128.load(state, 48);
  for (let at = words; at < words + bytes; at += 16) {
    v128.store(at, i32x4.add(s0, s3));
    const shifted = i32x4.shl(s1, 9);
    s2 = v128.xor(s2, s0);
    s3 = v128.xor(s3, s1);
    s1 = v128.xor(s1, s2);
    s0 = v128.xor(s0, s3);
    s2 = v128.xor(s2, shifted);
    s3 = v128.or(i32x4.shl(s3, 11), i32x4.shr_u(s3, 21));
  }
}

/** One step of Horner's rule. */
function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

/** ln(x) = e ln 2 + 2 atanh((m - 1) / (m + 1)), for x = m 2^e with m within a factor sqrt(2) of 1. */
function logarithm(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, f32x4.splat(Mathf.SQRT1_2)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = f32x4.div(f32x4.sub(mantissa, f32x4.splat(1)), f32x4.add(mantissa, f32x4.splat(1)));
  const s2 = f32x4.mul(s, s);
  const series = horner(horner(horner(f32x4.splat(2.0 / 7), s2, 2.0 / 5), s2, 2.0 / 3), s2, 2);
  return f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(Mathf.LN2)), f32x4.mul(series, s));
}

/** Taylor's series, good to 4e-6 within a quarter turn of zero. */
function sine(x: v128): v128 {
  const x2 = f32x4.mul(x, x);
  const tail = horner(horner(f32x4.splat(1.0 / 362880), x2, -1.0 / 5040), x2, 1.0 / 120);
  return f32x4.mul(horner(horner(tail, x2, -1.0 / 6), x2, 1), x);
}

/**
 * The samples times `gain`, plus complex noise of this total power. 31-bit uniforms reach 6.6 standard deviations.
 * It makes three passes over `output`, since each then has registers for its constants.
 */
export function addNoise(samples: usize, count: i32, gain: f32, power: f32, state: usize, output: usize): void {
  const perInteger: f32 = 1.0 / 2147483648.0;
  const bytes = (usize(count) * 8 + 31) & ~31;
  randomWords(state, output, bytes);

  let at: usize = 0;
  do {
    const whole = f32x4.convert_i32x4_s(i32x4.shr_u(v128.load(output + at), 1));
    const uniform = f32x4.mul(f32x4.add(whole, f32x4.splat(0.5)), f32x4.splat(perInteger));
    v128.store(output + at, f32x4.sqrt(f32x4.mul(inline.always(logarithm(uniform)), f32x4.splat(-power))));
    at += 32;
  } while (at < bytes);

  at = 0;
  do {
    // The top bit picks the left or right half plane, and the rest an angle within it.
    const radius = v128.load(output + at);
    const word = v128.load(output + at, 16);
    const angle = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shl(word, 1)), f32x4.splat((Mathf.PI / 2) * perInteger));
    const cosine = inline.always(sine(f32x4.sub(f32x4.splat(Mathf.PI / 2), f32x4.abs(angle))));
    const i = v128.xor(f32x4.mul(radius, cosine), v128.and(word, i32x4.splat(i32.MIN_VALUE)));
    const q = f32x4.mul(radius, inline.always(sine(angle)));
    const first = f32x4.mul(v128.load(samples + at), f32x4.splat(gain));
    const second = f32x4.mul(v128.load(samples + at, 16), f32x4.splat(gain));
    v128.store(output + at, f32x4.add(first, v128.shuffle<f32>(i, q, 0, 4, 1, 5)));
    v128.store(output + at, f32x4.add(second, v128.shuffle<f32>(i, q, 2, 6, 3, 7)), 16);
    at += 32;
  } while (at < bytes);
}

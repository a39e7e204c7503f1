// Gaussian noise by the Box-Muller method, four samples at a time.

/** Steps four xoshiro128+ generators (Blackman and Vigna, 2018), whose words lie in four vectors at `state`. */
function nextWords(state: usize): v128 {
  const s0 = v128.load(state);
  const s1 = v128.load(state, 16);
  const s2 = v128.xor(v128.load(state, 32), s0);
  const old3 = v128.load(state, 48);
  const s3 = v128.xor(old3, s1);
  v128.store(state, v128.xor(s0, s3));
  v128.store(state, v128.xor(s1, s2), 16);
  v128.store(state, v128.xor(s2, i32x4.shl(s1, 9)), 32);
  v128.store(state, v128.or(i32x4.shl(s3, 11), i32x4.shr_u(s3, 21)), 48);
  return i32x4.add(s0, old3);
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

/** The samples times `gain`, plus complex noise of this total power. 31-bit uniforms reach 6.6 standard deviations. */
export function addNoise(samples: usize, count: i32, gain: f32, power: f32, state: usize, output: usize): void {
  const perInteger: f32 = 1.0 / 2147483648.0;
  for (let at: usize = 0; at < usize(count) * 8; at += 32) {
    const whole = f32x4.convert_i32x4_s(i32x4.shr_u(inline.always(nextWords(state)), 1));
    const uniform = f32x4.mul(f32x4.add(whole, f32x4.splat(0.5)), f32x4.splat(perInteger));
    const radius = f32x4.sqrt(f32x4.mul(inline.always(logarithm(uniform)), f32x4.splat(-power)));

    // The top bit picks the left or right half plane, and the rest an angle within it.
    const word = inline.always(nextWords(state));
    const angle = f32x4.mul(f32x4.convert_i32x4_s(i32x4.shl(word, 1)), f32x4.splat((Mathf.PI / 2) * perInteger));
    const cosine = inline.always(sine(f32x4.sub(f32x4.splat(Mathf.PI / 2), f32x4.abs(angle))));
    const i = v128.xor(f32x4.mul(radius, cosine), v128.and(word, i32x4.splat(i32.MIN_VALUE)));
    const q = f32x4.mul(radius, inline.always(sine(angle)));

    v128.store(
      output + at,
      f32x4.add(f32x4.mul(v128.load(samples + at), f32x4.splat(gain)), v128.shuffle<f32>(i, q, 0, 4, 1, 5)),
    );
    v128.store(
      output + at,
      f32x4.add(f32x4.mul(v128.load(samples + at, 16), f32x4.splat(gain)), v128.shuffle<f32>(i, q, 2, 6, 3, 7)),
      16,
    );
  }
}

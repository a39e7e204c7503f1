// Arithmetic on vectors of two complex samples: (i0, q0, i1, q1).

export function swapIq(a: v128): v128 {
  return v128.shuffle<f32>(a, a, 1, 0, 3, 2);
}

export function product(a: v128, b: v128): v128 {
  const real = v128.shuffle<f32>(b, b, 0, 0, 2, 2);
  const imaginary = f32x4.mul(v128.shuffle<f32>(b, b, 1, 1, 3, 3), f32x4(-1, 1, -1, 1));
  return f32x4.add(f32x4.mul(a, real), f32x4.mul(swapIq(a), imaginary));
}

/** The sum of the two samples, in both halves. */
export function sumOfPair(a: v128): v128 {
  return f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
}

export function sumOfLanes(a: v128): f32 {
  const pair = sumOfPair(a);
  return f32x4.extract_lane(pair, 0) + f32x4.extract_lane(pair, 1);
}

export function storeSample(address: usize, a: v128): void {
  v128.store_lane<i64>(address, a, 0);
}

/** Two consecutive reals, each spread over the I and Q of one sample. */
export function loadRealPair(address: usize): v128 {
  const pair = v128.load_zero<i64>(address);
  return v128.shuffle<f32>(pair, pair, 0, 0, 1, 1);
}

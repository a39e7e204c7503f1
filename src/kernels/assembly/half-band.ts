/**
 * Halves the rate with a symmetric filter whose taps at even distances from the centre are zero. `taps` holds the
 * centre's and then those at distances 1, 3 ... 2 pairs - 1. Output n is centred on input sample 2 (n + pairs) - 1.
 * `sides` is room for the count + 2 pairs samples that the side taps meet, which are every other one.
 */
export function halve(input: usize, taps: usize, pairs: i32, count: i32, sides: usize, output: usize): void {
  const side = usize(pairs) * 8;
  const bytes = usize(count) * 8;
  for (let at: usize = 0; at < bytes + side * 2; at += 16)
    v128.store(sides + at, v128.shuffle<f64>(v128.load(input + at * 2), v128.load(input + at * 2, 16), 0, 2));

  const centre = v128.load_splat<f32>(taps);
  for (let at: usize = 0; at < bytes; at += 64) {
    const middle = input + (at + side) * 2 - 16;
    let a = f32x4.mul(centre, v128.shuffle<f64>(v128.load(middle), v128.load(middle, 16), 1, 3));
    let b = f32x4.mul(centre, v128.shuffle<f64>(v128.load(middle, 32), v128.load(middle, 48), 1, 3));
    let c = f32x4.mul(centre, v128.shuffle<f64>(v128.load(middle, 64), v128.load(middle, 80), 1, 3));
    let d = f32x4.mul(centre, v128.shuffle<f64>(v128.load(middle, 96), v128.load(middle, 112), 1, 3));
    let later = sides + at + side;
    let earlier = later - 8;
    let next = taps + 4;
    const end = next + usize(pairs) * 4;
    do {
      const tap = v128.load_splat<f32>(next);
      a = f32x4.add(a, f32x4.mul(tap, f32x4.add(v128.load(earlier), v128.load(later))));
      b = f32x4.add(b, f32x4.mul(tap, f32x4.add(v128.load(earlier, 16), v128.load(later, 16))));
      c = f32x4.add(c, f32x4.mul(tap, f32x4.add(v128.load(earlier, 32), v128.load(later, 32))));
      d = f32x4.add(d, f32x4.mul(tap, f32x4.add(v128.load(earlier, 48), v128.load(later, 48))));
      earlier -= 8;
      later += 8;
      next += 4;
    } while (next < end);
    v128.store(output + at, a);
    v128.store(output + at, b, 16);
    v128.store(output + at, c, 32);
    v128.store(output + at, d, 48);
  }
}

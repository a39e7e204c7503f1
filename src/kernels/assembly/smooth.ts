// Two-sided exponential windows over a weighted series, which src/dsp/smoothing.ts explains. All values are f64s.

/** At each point of `output`, the sum of all the other points of `values`, each shrunk by `decay` for every step of distance. */
export function neighbours(values: usize, count: i32, decay: f64, output: usize): void {
  memory.fill(output, 0, usize(count) * 8);
  let earlier: f64 = 0;
  let later: f64 = 0;
  for (let up: usize = 0, down = usize(count - 1) * 8; up < usize(count) * 8; up += 8, down -= 8) {
    store<f64>(output + up, load<f64>(output + up) + earlier);
    store<f64>(output + down, load<f64>(output + down) + later);
    earlier = decay * (earlier + load<f64>(values + up));
    later = decay * (later + load<f64>(values + down));
  }
}

function shrunk(sum: v128, value: v128, decays: v128): v128 {
  return f64x2.mul(decays, f64x2.add(sum, value));
}

/**
 * For two decays at once: how badly each point's neighbours predict it, less a part that is the same for every decay.
 * `im` is 0 for a real series, and `earlier` is room for 48 bytes a point.
 */
export function neighbourErrors(
  re: usize,
  im: usize,
  weights: usize,
  count: i32,
  firstDecay: f64,
  secondDecay: f64,
  earlier: usize,
  errors: usize,
): void {
  const decays = f64x2(firstDecay, secondDecay);
  let sumRe = f64x2.splat(0);
  let sumIm = sumRe;
  let sumWeights = sumRe;
  for (let at: usize = 0; at < usize(count) * 8; at += 8) {
    v128.store(earlier + at * 6, sumRe);
    v128.store(earlier + at * 6, sumIm, 16);
    v128.store(earlier + at * 6, sumWeights, 32);
    sumRe = shrunk(sumRe, v128.load_splat<f64>(re + at), decays);
    if (im) sumIm = shrunk(sumIm, v128.load_splat<f64>(im + at), decays);
    sumWeights = shrunk(sumWeights, v128.load_splat<f64>(weights + at), decays);
  }

  let error = f64x2.splat(0);
  sumRe = sumIm = sumWeights = error;
  for (let k = count - 1; k >= 0; k--) {
    const at = usize(k) * 8;
    const ownRe = v128.load_splat<f64>(re + at);
    const weight = v128.load_splat<f64>(weights + at);
    const scale = f64x2.div(f64x2.splat(1), f64x2.add(sumWeights, v128.load(earlier + at * 6, 32)));
    const guessRe = f64x2.mul(f64x2.add(sumRe, v128.load(earlier + at * 6)), scale);
    let power = f64x2.mul(guessRe, guessRe);
    let match = f64x2.mul(guessRe, ownRe);
    if (im) {
      const ownIm = v128.load_splat<f64>(im + at);
      const guessIm = f64x2.mul(f64x2.add(sumIm, v128.load(earlier + at * 6, 16)), scale);
      power = f64x2.add(power, f64x2.mul(guessIm, guessIm));
      match = f64x2.add(match, f64x2.mul(guessIm, ownIm));
      sumIm = inline.always(shrunk(sumIm, ownIm, decays));
    }
    error = f64x2.add(error, f64x2.sub(f64x2.mul(weight, power), f64x2.add(match, match)));
    sumRe = shrunk(sumRe, ownRe, decays);
    sumWeights = shrunk(sumWeights, weight, decays);
  }
  v128.store(errors, error);
}

/** For `count` frequencies from `first` on, `step` apart and in cycles a sample: the size of the samples' sum with that rotation undone, as f64s. */
export function periodogram(samples: usize, length: i32, first: f64, step: f64, count: i32, output: usize): void {
  for (let k = 0; k < count; k += 2) {
    const low = -2 * Math.PI * (first + f64(k) * step);
    const high = low - 2 * Math.PI * step;
    const cos = f64x2(Math.cos(low), Math.cos(high));
    const sin = f64x2(Math.sin(low), Math.sin(high));
    let re = f64x2.splat(0);
    let im = f64x2.splat(0);
    for (let n = length - 1; n >= 0; n--) {
      const at = samples + usize(n) * 8;
      const next = f64x2.sub(f64x2.add(f64x2.mul(re, cos), f64x2.splat(f64(load<f32>(at)))), f64x2.mul(im, sin));
      im = f64x2.add(f64x2.add(f64x2.mul(re, sin), f64x2.splat(f64(load<f32>(at, 4)))), f64x2.mul(im, cos));
      re = next;
    }
    v128.store(output + usize(k) * 8, f64x2.sqrt(f64x2.add(f64x2.mul(re, re), f64x2.mul(im, im))));
  }
}

/** Among bins -widest to widest of a spectrum: gives the strongest, and writes the sum of the amplitudes from -centre to below centre as an f64. */
export function strongestBin(spectrum: usize, length: i32, widest: i32, centre: i32, amplitudes: usize): i32 {
  let best = 0;
  let most: f32 = 0;
  let sum: f64 = 0;
  for (let bin = -widest; bin <= widest; bin++) {
    const at = spectrum + usize(bin & (length - 1)) * 8;
    const power = load<f32>(at) * load<f32>(at) + load<f32>(at, 4) * load<f32>(at, 4);
    if (bin >= -centre && bin < centre) sum += sqrt(power);
    if (power <= most) continue;
    best = bin;
    most = power;
  }
  store<f64>(amplitudes, sum);
  return best;
}

/** In place: moves each f64 of `powers` this `share` of the way to its bin's power times `scale`. They start at the lowest frequency. */
export function averagePowers(spectrum: usize, length: i32, scale: f64, share: f64, powers: usize): void {
  for (let k = 0; k < length; k++) {
    const re = f64(load<f32>(spectrum + usize(k) * 8));
    const im = f64(load<f32>(spectrum + usize(k) * 8, 4));
    const at = powers + usize(k ^ (length >> 1)) * 8;
    store<f64>(at, load<f64>(at) + share * (scale * (re * re + im * im) - load<f64>(at)));
  }
}

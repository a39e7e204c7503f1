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

import { product } from './complex';

/**
 * The discrete Fourier transform of `count` samples, a power of two from 4 on, by Stockham's algorithm. `turns` holds
 * exp(∓j 2 pi k / count) for k below count / 2. It overwrites `samples` and `room`, and returns the one with the result.
 */
export function fft(samples: usize, room: usize, turns: usize, count: i32): usize {
  const half = usize(count) * 4;
  // In the first stage the two samples of a vector have different turns.
  for (let at: usize = 0; at < half; at += 16) {
    const a = v128.load(samples + at);
    const b = v128.load(samples + half + at);
    const sum = f32x4.add(a, b);
    const turned = inline.always(product(f32x4.sub(a, b), v128.load(turns + at)));
    v128.store(room + 2 * at, v128.shuffle<f64>(sum, turned, 0, 2));
    v128.store(room + 2 * at, v128.shuffle<f64>(sum, turned, 1, 3), 16);
  }
  let from = room;
  let to = samples;
  for (let stride: usize = 16; stride <= half; stride <<= 1) {
    for (let group: usize = 0; group < half; group += stride) {
      const turn = v128.load_splat<f64>(turns + group);
      for (let at = group; at < group + stride; at += 16) {
        const a = v128.load(from + at);
        const b = v128.load(from + half + at);
        v128.store(to + group + at, f32x4.add(a, b));
        v128.store(to + group + stride + at, inline.always(product(f32x4.sub(a, b), turn)));
      }
    }
    const last = to;
    to = from;
    from = last;
  }
  return from;
}

import { sumOfLanes, swapIq } from './complex';

/** Stores the sum of a[n] conj(b[n]) over `length` samples, an even number. */
function storeInnerProduct(a: usize, b: usize, length: i32, output: usize): void {
  let straight = f32x4.splat(0);
  let crossed = f32x4.splat(0);
  for (let at: usize = 0; at < usize(length) * 8; at += 16) {
    const left = v128.load(a + at);
    const right = v128.load(b + at);
    straight = f32x4.add(straight, f32x4.mul(left, right));
    crossed = f32x4.add(crossed, f32x4.mul(swapIq(left), right));
  }
  store<f32>(output, sumOfLanes(straight));
  store<f32>(output, sumOfLanes(f32x4.mul(crossed, f32x4(1, -1, 1, -1))), 4);
}

/** output[lag] = sum of samples[lag + n] conj(pattern[n]). */
export function correlate(samples: usize, pattern: usize, length: i32, lags: i32, output: usize): void {
  for (let at: usize = 0; at < usize(lags) * 8; at += 8) {
    inline.always(storeInnerProduct(samples + at, pattern, length, output + at));
  }
}

/** output[block] = sum of a[n] conj(b[n]) over that block. */
export function blockProducts(a: usize, b: usize, blockLength: i32, blocks: i32, output: usize): void {
  for (let block: usize = 0; block < usize(blocks); block++) {
    const at = block * usize(blockLength) * 8;
    inline.always(storeInnerProduct(a + at, b + at, blockLength, output + block * 8));
  }
}

/** For each block, the sums of (-1)^n |x[n]|^2 and of (-1)^n Re(x[n] conj(x[n+1])). */
export function symbolClock(samples: usize, blockLength: i32, blocks: i32, output: usize): void {
  const alternating = f32x4(1, 1, -1, -1);
  for (let block: usize = 0; block < usize(blocks); block++) {
    const start = samples + block * usize(blockLength) * 8;
    let onSamples = f32x4.splat(0);
    let betweenSamples = f32x4.splat(0);
    for (let at = start; at < start + usize(blockLength) * 8; at += 16) {
      const pair = v128.load(at);
      onSamples = f32x4.add(onSamples, f32x4.mul(pair, pair));
      betweenSamples = f32x4.add(betweenSamples, f32x4.mul(pair, v128.load(at, 8)));
    }
    store<f32>(output + block * 8, sumOfLanes(f32x4.mul(onSamples, alternating)));
    store<f32>(output + block * 8, sumOfLanes(f32x4.mul(betweenSamples, alternating)), 4);
  }
}

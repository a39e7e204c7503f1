// Soft demapping of hierarchical QAM. src/modem/soft-metrics.ts derives the three terms.
import { loadRealPair } from './complex';

/** Fills the three terms for each axis of `count` symbols, each of which has one real gain. */
export function demap(
  symbols: usize,
  gains: usize,
  count: i32,
  noiseVariance: f32,
  d1: f32,
  d2: f32,
  base: usize,
  refinement: usize,
  coupling: usize,
): void {
  const weight = f32x4.splat(2 / noiseVariance);
  for (let at: usize = 0; at < usize(count) * 8; at += 16) {
    const gain = loadRealPair(gains + at / 2);
    const weighted = f32x4.mul(gain, weight);
    const matched = f32x4.mul(v128.load(symbols + at), weighted);
    v128.store(base + at, f32x4.mul(matched, f32x4.splat(d1)));
    v128.store(coupling + at, f32x4.mul(matched, f32x4.splat(d2)));
    v128.store(refinement + at, f32x4.mul(f32x4.mul(gain, weighted), f32x4.splat(-d1 * d2)));
  }
}

/** ln(2 cosh x) = |x| + ln(1 + exp(-2|x|)), where 0.6955 (1 - 0.1895|x|)^8 gives the second term to within 0.003. */
function logCosh(x: v128): v128 {
  const size = f32x4.abs(x);
  const room = f32x4.pmax(f32x4.sub(f32x4.splat(1), f32x4.mul(size, f32x4.splat(0.1895))), f32x4.splat(0));
  const second = f32x4.mul(room, room);
  const fourth = f32x4.mul(second, second);
  return f32x4.add(size, f32x4.mul(f32x4.mul(fourth, fourth), f32x4.splat(0.6955)));
}

/** One user's log-likelihood ratios, with the other user's bit summed out. */
export function bitLikelihoods(own: usize, other: usize, coupling: usize, count: i32, output: usize): void {
  for (let at: usize = 0; at < usize(count) * 4; at += 16) {
    const mine = v128.load(own + at);
    const theirs = v128.load(other + at);
    const both = v128.load(coupling + at);
    const shared = inline.always(f32x4.sub(logCosh(f32x4.add(theirs, both)), logCosh(f32x4.sub(theirs, both))));
    v128.store(output + at, f32x4.add(f32x4.add(mine, mine), shared));
  }
}

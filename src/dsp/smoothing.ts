/** A slowly changing complex value, observed as `re + j im` = weight × value + noise at evenly spaced points. */
export interface WeightedSeries {
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly weights: Float64Array;
}

/** For each point, the sum of all the others, each shrunk by `decay` for every step of distance. */
function neighbours({ re, im, weights }: WeightedSeries, decay: number): WeightedSeries {
  const count = weights.length;
  const sums = { re: new Float64Array(count), im: new Float64Array(count), weights: new Float64Array(count) };
  for (const direction of [1, -1]) {
    let sumRe = 0;
    let sumIm = 0;
    let sumWeights = 0;
    for (let k = direction > 0 ? 0 : count - 1; k >= 0 && k < count; k += direction) {
      sums.re[k] += sumRe;
      sums.im[k] += sumIm;
      sums.weights[k] += sumWeights;
      sumRe = decay * (sumRe + re[k]);
      sumIm = decay * (sumIm + im[k]);
      sumWeights = decay * (sumWeights + weights[k]);
    }
  }
  return sums;
}

/** How badly each point's neighbours predict it, less a part that is the same for every `others`. */
function predictionError({ re, im, weights }: WeightedSeries, others: WeightedSeries): number {
  let error = 0;
  for (let k = 0; k < weights.length; k++) {
    const scale = 1 / others.weights[k];
    const guessRe = others.re[k] * scale;
    const guessIm = others.im[k] * scale;
    error += weights[k] * (guessRe * guessRe + guessIm * guessIm) - 2 * (guessRe * re[k] + guessIm * im[k]);
  }
  return error;
}

/**
 * Each point's neighbours under the two-sided exponential window that predicts the points best (leave-one-out
 * cross-validation). So a steady value is averaged over the whole series and a moving one is followed, with no
 * setting to say which it is. `memories` are the windows' time constants, in points.
 */
export function bestNeighbours(series: WeightedSeries, memories: readonly number[]): WeightedSeries {
  let best = neighbours(series, 1);
  let leastError = predictionError(series, best);
  for (const memory of memories) {
    const candidate = neighbours(series, Math.exp(-1 / memory));
    const error = predictionError(series, candidate);
    if (error < leastError) [best, leastError] = [candidate, error];
  }
  return best;
}

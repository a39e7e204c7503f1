// The limit of bit-interleaved coded modulation (Caire, Taricco and Biglieri, 1998): what a decoder of single bits can get.
import { type Layer, levelsOf, type SuperposedQam } from './superposed-qam.js';

/** The noise is summed in these steps, out to 4.5 standard deviations. */
const STEP = 0.5;
const NOISES = Array.from({ length: 19 }, (_, k) => STEP * (k - 9));

/** The mean mutual information of a layer's bits, from 0 to 1, at this Es/N0. */
export function bitInformation(constellation: SuperposedQam, layer: Layer, snr: number): number {
  const { bits } = constellation;
  // In the noise's standard deviations.
  const levels = levelsOf(constellation).map((level) => level * Math.sqrt(2 * snr));
  const lowest = layer === 0 ? bits[1] : 0;
  const likelihoods = new Float64Array(levels.length);
  let equivocation = 0;
  // The negative levels mirror the others.
  for (let sent = 0; sent < levels.length / 2; sent++) {
    for (const noise of NOISES) {
      let all = 0;
      for (let label = 0; label < levels.length; label++) {
        likelihoods[label] = Math.exp(-((levels[sent] + noise - levels[label]) ** 2) / 2);
        all += likelihoods[label];
      }
      for (let bit = lowest; bit < lowest + bits[layer]; bit++) {
        let same = 0;
        for (let label = 0; label < levels.length; label++)
          if (!(((label ^ sent) >> bit) & 1)) same += likelihoods[label];
        equivocation += likelihoods[sent] * Math.log2(all / same);
      }
    }
  }
  return 1 - (equivocation * STEP) / Math.sqrt(2 * Math.PI) / (levels.length / 2) / bits[layer];
}

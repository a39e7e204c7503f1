// Alamouti's space-time code (1998), for two senders that share a slot.
import type { Iq } from '../dsp/iq.js';
import type { Mixture, Observation } from './observation.js';

/** Of each pair (s1, s2), sender 0 sends (s1, -s2*), and sender 1 sends (s2, s1*). The count of symbols is even. */
export function alamoutiEncode(symbols: Iq, sender: number): Iq {
  const sent = new Float32Array(symbols.length);
  const [first, second, sign] = sender === 0 ? [0, 2, -1] : [2, 0, 1];
  for (let at = 0; at < symbols.length; at += 4) {
    sent[at] = symbols[at + first];
    sent[at + 1] = symbols[at + first + 1];
    sent[at + 2] = sign * symbols[at + second];
    sent[at + 3] = -sign * symbols[at + second + 1];
  }
  return sent;
}

/**
 * The matched filter of each symbol, whose SNR is the sum of both senders'. It takes the gains symbol by symbol, so the
 * senders' carriers may differ. A silent sender counts as a gain of 0.
 */
export function alamoutiCombine({ symbols: y, gains: both }: Mixture): Observation {
  const [a, b] = [0, 1].map((sender) => both[sender] ?? new Float32Array(y.length));
  const [symbols, gains] = [new Float32Array(y.length), new Float32Array(y.length / 2)];
  // A symbol came as itself through `straight` at `at`, and as its conjugate times `sign` through `mirrored` after it.
  const combine = (n: number, at: number, straight: Iq, mirrored: Iq, sign: number): void => {
    const [hi, hq, gi, gq] = [straight[at], straight[at + 1], sign * mirrored[at + 2], sign * mirrored[at + 3]];
    gains[n] = Math.sqrt(hi * hi + hq * hq + gi * gi + gq * gq);
    if (gains[n] === 0) return;
    symbols[2 * n] = (hi * y[at] + hq * y[at + 1] + gi * y[at + 2] + gq * y[at + 3]) / gains[n];
    symbols[2 * n + 1] = (hi * y[at + 1] - hq * y[at] + gq * y[at + 2] - gi * y[at + 3]) / gains[n];
  };
  for (let at = 0; at < y.length; at += 4) {
    combine(at / 2, at, a, b, 1);
    combine(at / 2 + 1, at, b, a, -1);
  }
  return { symbols, gains, noiseVariance: 1 };
}

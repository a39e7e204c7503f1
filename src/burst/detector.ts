// The first stage of finding a burst, and the only one that runs on every sample.
//
// The preamble repeats one segment with known signs. The product of the signal with itself one segment earlier is
// therefore a known pattern of signs, whatever the frequency offset, which only turns all the products alike.

import { laggedProducts } from '../dsp/correlation.js';
import { FilterBank } from '../dsp/filter-bank.js';
import { type Iq, sampleCount } from '../dsp/iq.js';
import { windowedSinc } from '../dsp/responses.js';
import { SEGMENT_SIGNS, SEGMENT_SYMBOLS } from './format.js';
import { SAMPLES_PER_SYMBOL } from './pulse.js';

export const SEGMENT_SAMPLES = SEGMENT_SYMBOLS * SAMPLES_PER_SYMBOL;
export const PREAMBLE_SAMPLES = SEGMENT_SIGNS.length * SEGMENT_SAMPLES;

/** A preamble is looked for at every multiple of this many samples. */
export const SCAN_STEP = 16;
const STEPS_PER_SEGMENT = SEGMENT_SAMPLES / SCAN_STEP;
const PRODUCT_SIGNS = Float64Array.from(SEGMENT_SIGNS.slice(1), (sign, m) => sign * SEGMENT_SIGNS[m]);
const PRODUCTS = PRODUCT_SIGNS.length * STEPS_PER_SEGMENT;

/**
 * A score is 1 on average without a preamble, 25 with one at Es/N0 = -3 dB, and 64 at most. Noise passes this
 * about once in 10^5 samples, which costs little: the later stages throw those candidates out.
 */
const THRESHOLD = 8;

/**
 * Detection and acquisition listen through this low-pass filter, at 0.62 of the symbol rate and 50 dB down from 0.78.
 * It cuts a corner off a burst that is far off frequency, but keeps out neighbours and much of the noise.
 */
export const SEARCH_FILTER = new FilterBank((t) => 0.62 * windowedSinc(0.62 * t, 0.62 * 18, 4.5), 18, 0);

export interface Candidate {
  /** Where the preamble starts, to within half a segment. */
  readonly start: number;
  /** The carrier's turn over one segment, less any whole turns. */
  readonly cyclesPerSegment: number;
  readonly score: number;
}

/** For each step, the sums over one segment of the products' I, Q and power. */
function segmentSums(products: Iq): Float64Array {
  const sums = new Float64Array(3 * (sampleCount(products) - STEPS_PER_SEGMENT + 1));
  for (let step = 0; 3 * step < sums.length; step++) {
    for (let at = 2 * step; at < 2 * (step + STEPS_PER_SEGMENT); at += 2) {
      sums[3 * step] += products[at];
      sums[3 * step + 1] += products[at + 1];
      sums[3 * step + 2] += products[at] ** 2 + products[at + 1] ** 2;
    }
  }
  return sums;
}

/**
 * Every step from `start` on at which a whole preamble fits into `samples` and scores above the threshold.
 * The score is the signed sum's power over the products' own variance, so neither the level nor the colour of the
 * noise changes the rate of false alarms.
 */
export function scan(samples: Iq, start: number): Candidate[] {
  const sums = segmentSums(laggedProducts(samples, SEGMENT_SAMPLES, SCAN_STEP));
  const candidates: Candidate[] = [];
  for (let step = 0; step * SCAN_STEP + PREAMBLE_SAMPLES <= sampleCount(samples); step++) {
    let signedRe = 0;
    let signedIm = 0;
    let re = 0;
    let im = 0;
    let power = 0;
    for (let m = 0, at = 3 * step; m < PRODUCT_SIGNS.length; m++, at += 3 * STEPS_PER_SEGMENT) {
      signedRe += PRODUCT_SIGNS[m] * sums[at];
      signedIm += PRODUCT_SIGNS[m] * sums[at + 1];
      re += sums[at];
      im += sums[at + 1];
      power += sums[at + 2];
    }
    // The small excess keeps a pure tone's rounding errors from scoring.
    const variance = 1.000001 * power - (re * re + im * im) / PRODUCTS;
    const score = (signedRe * signedRe + signedIm * signedIm) / variance;
    if (score > THRESHOLD) {
      const cyclesPerSegment = Math.atan2(signedIm, signedRe) / (2 * Math.PI);
      candidates.push({ start: start + step * SCAN_STEP, cyclesPerSegment, score });
    }
  }
  return candidates;
}

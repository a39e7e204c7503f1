// The relay channel's exact outage and uncoded BER under Rayleigh fading, as one-dimensional integrals.
//
// Each relay adds an SNR to the direct copy's, independently of the others. The outage is the distribution of that sum
// at one point. The BER follows from its moment-generating function (MGF), by Craig's form of Q.

import { erfc } from '../../dsp/erfc.js';
import type { Formulas } from '../../scheme/scheme.js';
import { xBesselK1 } from './bessel.js';
import { MODULATIONS, meanGains, type RelaySettings, slotCount, slotPower } from './settings.js';

/** The chance that an SNR is at most x. */
type Distribution = (x: number) => number;

const BLOCK_BITS = 1536;
const CONVOLUTION_STEPS = 400;
const ANGLES = 32;
/** Integrals over an SNR x are sums over these, which are even in ln x. */
const LOG_STEP = 0.1;
const SNRS = Array.from({ length: 340 }, (_, k) => Math.exp(LOG_STEP * k - 22));

const rayleigh = (mean: number, x: number): number => -Math.expm1(-x / mean);
const q = (x: number): number => erfc(x / Math.SQRT2) / 2;

/** Of γ1 γ2 / (γ1 + γ2 + 1). */
function amplified(first: number, second: number): Distribution {
  return (x) => {
    const both = (x * (first + second)) / (first * second);
    return (
      -Math.expm1(-both) + Math.exp(-both) * Math.max(0, 1 - xBesselK1(2 * Math.sqrt((x * (x + 1)) / (first * second))))
    );
  };
}

/** What the relays add: one distribution for each independent part. `failure` is a DF relay's, by its first hop's mean SNR. */
function relayedParts(settings: RelaySettings, snr: number, failure: (mean: number) => number): Distribution[] {
  const { forwarding, selection } = settings;
  const each = meanGains(settings).hops.map(([first, second]): Distribution => {
    if (forwarding === 'af') return amplified(snr * first, snr * second);
    const silent = failure(snr * first);
    return (x) => silent + (1 - silent) * rayleigh((snr * second) / (selection === 'alamouti' ? 2 : 1), x);
  });
  return selection === 'best' ? [(x) => each.reduce((product, part) => product * part(x), 1)] : each;
}

function outageOf(settings: RelaySettings, snr: number): number {
  const needed = 2 ** (slotCount(settings) * settings.outageRate) - 1;
  const direct = snr * meanGains(settings).direct;
  // With incremental relaying, a direct copy that suffices for one slot is never in outage.
  const most = settings.incremental ? 2 ** settings.outageRate - 1 : needed;
  const xs = Array.from({ length: CONVOLUTION_STEPS + 1 }, (_, k) => (needed * k) / CONVOLUTION_STEPS);
  const add = (sum: number[], part: Distribution): number[] => {
    const values = xs.map(part);
    return sum.map((_, n) => {
      let chance = values[0] * sum[n];
      for (let k = 1; k <= n; k++) chance += ((values[k] - values[k - 1]) * (sum[n - k] + sum[n - k + 1])) / 2;
      return chance;
    });
  };
  const parts = relayedParts(settings, snr, (mean) => rayleigh(mean, needed));
  return parts.reduce(
    add,
    xs.map((x) => rayleigh(direct, Math.min(x, most))),
  )[CONVOLUTION_STEPS];
}

/** The BER of Gray-labelled QAM on a steady channel, as a sum of `weight` Q(√(`factor` γ)). */
function berTerms(axisBits: number, axes: number): { weight: number; factor: number }[] {
  const levels = 2 ** axisBits;
  const least = 6 / (axes * (levels * levels - 1));
  return Array.from({ length: axisBits }, (_, bit) =>
    Array.from({ length: levels - levels / 2 ** (bit + 1) }, (_, i) => {
      const place = (i * 2 ** bit) / levels;
      const weight = ((-1) ** Math.floor(place) * (2 ** bit - Math.floor(place + 0.5)) * 2) / (levels * axisBits);
      return { weight, factor: least * (2 * i + 1) ** 2 };
    }),
  ).flat();
}

function berOf(settings: RelaySettings, snr: number): number {
  const place = MODULATIONS.indexOf(settings.modulation);
  const [axisBits, axes] = place === 0 ? [1, 1] : [place, 2];
  const terms = berTerms(axisBits, axes);
  const blockLoss = (x: number): number =>
    -Math.expm1((BLOCK_BITS / axisBits) * Math.log1p(-2 * (1 - 2 ** -axisBits) * q(Math.sqrt(terms[0].factor * x))));
  const failure = (mean: number): number =>
    Math.min(
      1,
      SNRS.reduce(
        (sum, x) => sum + (LOG_STEP * x * Math.exp(-x / mean) * blockLoss(x)) / mean,
        rayleigh(mean, SNRS[0] * Math.exp(-LOG_STEP / 2)),
      ),
    );
  const tables = relayedParts(settings, snr, failure).map((part) => SNRS.map(part));
  const direct = snr * meanGains(settings).direct;
  const mgf = (s: number): number => {
    const kernel = SNRS.map((x) => LOG_STEP * s * x * Math.exp(-s * x));
    return tables.reduce(
      (product, table) => product * table.reduce((sum, chance, k) => sum + chance * kernel[k], 0),
      1 / (1 + s * direct),
    );
  };
  let ber = 0;
  for (const { weight, factor } of terms)
    for (let k = 0; k < ANGLES; k++)
      ber += (weight * mgf(factor / 2 / Math.sin((Math.PI * (k + 0.5)) / (2 * ANGLES)) ** 2)) / (2 * ANGLES);
  return ber;
}

/** The BER has none with the turbo code, nor with incremental relaying. */
export function closedForms(settings: RelaySettings, snr: number): Formulas {
  const own = snr * slotPower(settings);
  const ber = settings.code === 'none' && !settings.incremental ? berOf(settings, own) : undefined;
  return { users: [{ ber, outage: Math.min(1, outageOf(settings, own)) }], exact: true };
}

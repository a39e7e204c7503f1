// The c1 that evens the users out (the paper's section IV): the one with which the worst of them does best.
//
// The first user has no closed form, so the selection receiver's own estimates of its risks are averaged over fades.

import { Random } from '../../dsp/random.js';
import { descend } from '../common/minimise.js';
import { leastC1 } from './closed-forms.js';
import { choosePaths, risksOf } from './selection.js';

const FADES = 6000;
/** Errors come from deep fades, so this share of the draws is spread evenly over the decades below the mean. */
const DEEP_SHARE = 0.6;

function drawFades(lambdas: readonly number[], snr: number): { snrs: number[]; weight: number }[] {
  const random = new Random(1, 'even');
  return Array.from({ length: FADES }, () => {
    let weight = 1 / FADES;
    const snrs = lambdas.map((lambda) => {
      const span = Math.max(1, Math.log((10 * snr) / lambda));
      const power = random.uniform() < DEEP_SHARE ? Math.exp(-span * random.uniform()) : -Math.log(random.uniform());
      const deep = power < 1 && power > Math.exp(-span) ? 1 / (span * power) : 0;
      weight *= Math.exp(-power) / (DEEP_SHARE * deep + (1 - DEEP_SHARE) * Math.exp(-power));
      return (power * snr) / lambda;
    });
    return { snrs, weight };
  });
}

export function evenC1(
  order: number,
  lambdas: readonly number[],
  snr: number,
  rotate: boolean,
): { c1: number; ser: number[] } {
  const fades = drawFades(lambdas, snr);
  const superposed = lambdas.map((_, slot) => slot > 0);
  const serAt = (c1: number): number[] => {
    const ser = lambdas.map(() => 0);
    for (const [block, { snrs, weight }] of fades.entries()) {
      const user = (slot: number): number => (slot + (rotate ? block : 0)) % lambdas.length;
      const { risks } = choosePaths(
        risksOf(
          order,
          c1,
          snrs.map((_, slot) => snrs[user(slot)]),
          superposed,
        ),
      );
      for (const [slot, risk] of risks.entries())
        ser[user(slot)] += weight * Math.min(1 - 1 / order, -Math.expm1(-risk));
    }
    return ser;
  };
  const c1At = ([share]: readonly number[]): number => 1 - (1 - leastC1(order)) * (0.001 + 0.998 * share);
  const c1 = Number(c1At(descend((at) => Math.max(...serAt(c1At(at))), [0.3], 0.2, 20).at).toFixed(4));
  return { c1, ser: serAt(c1) };
}

// The planners against a search of every plan on a fine grid.

import { grid } from '../src/combinations.js';
import { fromDb } from '../src/dsp/decibels.js';
import { Random } from '../src/dsp/random.js';
import type { Hierarchy } from '../src/modem/hierarchy.js';
import { USERS } from '../src/modem/hierarchy.js';
import { EXTRAS } from '../src/schemes/downlink/extras.js';
import {
  type ChannelState,
  type Combiner,
  type Cooperation,
  gainsOf,
  type Plan,
  planOf,
  ratioAt,
} from '../src/schemes/downlink/planning/channel-state.js';
import { forecast } from '../src/schemes/downlink/planning/closed-forms.js';
import { expectedLosses } from '../src/schemes/downlink/planning/coded-planner.js';

/** Rayleigh links with the relay anywhere between the base station and the users, at an SNR from `leastDb` to `mostDb`. */
export function randomSituations(
  cooperation: Cooperation,
  combiner: Combiner,
  count: number,
  leastDb: number,
  mostDb: number,
): ChannelState[] {
  const random = new Random(count, 'situations');
  return Array.from({ length: count }, () => {
    const along = 0.2 + 0.6 * random.uniform();
    const distances = [1, 0.5 + 0.5 * random.uniform(), along, 1.1 - along, 1.1 - along];
    const gains = distances.map((distance) => -Math.log(random.uniform()) / distance ** 3.5);
    return {
      cooperation,
      combiner,
      snr: fromDb(leastDb + (mostDb - leastDb) * random.uniform()),
      ...gainsOf(cooperation, gains),
    };
  });
}

const steps = (count: number): number[] => Array.from({ length: count + 1 }, (_, k) => k / count);

/** Error rates below this are as good as none, and their ratios mean nothing. */
const NEGLIGIBLE = 1e-12;

export function totalBer(state: ChannelState, plan: Plan, rough: boolean = false): number {
  const { expectedBer } = forecast(state, plan, rough);
  return Math.max(NEGLIGIBLE, expectedBer[0] + expectedBer[1]);
}

export function totalLoss(state: ChannelState, plan: Plan): number {
  const [first, second] = expectedLosses(state, plan, EXTRAS);
  return first + second;
}

function* everyPlan(
  { cooperation }: ChannelState,
  shares: readonly number[],
  constellations: readonly Hierarchy[],
): Generator<Plan> {
  for (const share of cooperation === 'direct' ? [1] : shares) {
    for (const first of constellations) {
      for (const second of cooperation === 'df' ? constellations : [first])
        yield planOf(cooperation, share, first, second);
    }
  }
}

/** The exact rate is slow for two ratios combined optimally, so it is taken only where the rough one is within 30% of its least. */
export function leastBer(state: ChannelState, splitEnergy: boolean, fineness: number): number {
  const constellations = steps(fineness).map((t): Hierarchy => ({ ratio: ratioAt(t), baseUser: 1 }));
  const alwaysRelayed = state.cooperation === 'af' && state.combiner === 'thesis';
  const shares = steps(fineness).map((share) => (alwaysRelayed ? 0.9999 * share : share));
  const plans = [...everyPlan(state, splitEnergy ? shares : [0.5], constellations)];
  const rough = plans.map((plan) => totalBer(state, plan, true));
  const least = rough.reduce((a, b) => Math.min(a, b));
  if (least === NEGLIGIBLE) return least;
  return plans.reduce((best, plan, k) => (rough[k] < 1.3 * least ? Math.min(best, totalBer(state, plan)) : best), 1);
}

export function leastLoss(state: ChannelState, fineness: number): number {
  const ratios = [Number.POSITIVE_INFINITY, ...steps(fineness).slice(1).map(ratioAt)];
  const constellations = grid(ratios, USERS).map(
    ([ratio, baseUser]): Hierarchy => ({ ratio, baseUser: baseUser === 1 ? 1 : 2 }),
  );
  let least = 2;
  for (const plan of everyPlan(state, steps(fineness), constellations)) least = Math.min(least, totalLoss(state, plan));
  return least;
}

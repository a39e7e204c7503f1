// How long each planner takes, and how near it comes to a search of every plan.
import { table } from '../cli/reports/print.js';
import { EXTRAS } from '../src/schemes/downlink/extras.js';
import type { ChannelState, Plan } from '../src/schemes/downlink/planning/channel-state.js';
import { planForCode } from '../src/schemes/downlink/planning/coded-planner.js';
import { planModulation, planModulationAndPower } from '../src/schemes/downlink/planning/uncoded-planner.js';
import { leastBer, leastLoss, randomSituations, totalBer, totalLoss } from './planner-trials.js';

const LINKS = 300;
const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b);

function row(
  name: string,
  situations: ChannelState[],
  plan: (state: ChannelState) => Plan,
  cost: typeof totalLoss,
  least: (state: ChannelState) => number,
): string[] {
  situations.map(plan);
  const started = performance.now();
  const plans = situations.map(plan);
  const ms = (performance.now() - started) / LINKS;
  const [ours, best] = [situations.map((state, k) => cost(state, plans[k])), situations.map(least)];
  const excess = ours.map((value, k) => value / best[k] - 1);
  const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
  return [
    name,
    ms.toFixed(2),
    percent(sum(ours) / sum(best) - 1),
    name.endsWith('coded') ? '' : percent(Math.max(...excess)),
  ];
}

const rows = (['direct', 'user-coop', 'af', 'df'] as const).flatMap((cooperation) => {
  const fineness = cooperation === 'df' ? 24 : 100;
  return [
    ...(['thesis', 'optimal'] as const).flatMap((combiner) => {
      const situations = randomSituations(cooperation, combiner, LINKS, 0, 25);
      return [
        row(`${cooperation} ${combiner} mo`, situations, planModulation, totalBer, (each) =>
          leastBer(each, false, 100),
        ),
        row(`${cooperation} ${combiner} mpo`, situations, planModulationAndPower, totalBer, (each) =>
          leastBer(each, true, fineness),
        ),
      ];
    }),
    row(
      `${cooperation} coded`,
      randomSituations(cooperation, 'optimal', LINKS, 0, 12),
      (each) => planForCode(each, EXTRAS),
      totalLoss,
      (each) => leastLoss(each, fineness),
    ),
  ];
});
console.log(table([['planner', 'ms a block', 'over the best: in all', 'on the worst link'], ...rows]));

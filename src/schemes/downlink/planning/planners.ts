import type { DownlinkSettings } from '../settings.js';
import { type Plan, planOf, type Situation } from './channel-state.js';
import { planForCode } from './coded-planner.js';
import { planModulation, planModulationAndPower } from './uncoded-planner.js';

/** The plan for one block, by the planner or the fixed ratios that the settings name. */
export function planFor(situation: Situation, { plan, ratio = [2], extras }: DownlinkSettings): Plan {
  if (plan === 'coded') return planForCode(situation, extras);
  if (plan === 'mpo') return planModulationAndPower(situation);
  if (plan === 'mo') return planModulation(situation);
  return planOf(
    situation.cooperation,
    0.5,
    { ratio: ratio[0], baseUser: 1 },
    { ratio: ratio[1] ?? ratio[0], baseUser: 1 },
  );
}

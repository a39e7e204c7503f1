import { faultInKeys } from '../../../keys.js';
import { isReference, moduleNamed } from '../../../scheme/user-code.js';
import type { DownlinkSettings } from '../settings.js';
import { type Allocation, type ChannelState, type Cooperation, type Plan, planOf } from './channel-state.js';
import { planForCode } from './coded-planner.js';
import { planModulation, planModulationAndPower } from './uncoded-planner.js';

/** The default export of a user's planner. It gives the base station's slot, and then the relay's if there is one. */
export type Planner = (state: ChannelState) => readonly Partial<Allocation>[];

export function fixedPlan(cooperation: Cooperation, { ratio = [2] }: Pick<DownlinkSettings, 'ratio'>): Plan {
  return planOf(cooperation, 0.5, { ratio: ratio[0], baseUser: 1 }, { ratio: ratio[1] ?? ratio[0], baseUser: 1 });
}

function planByModule(reference: string, state: ChannelState): Plan {
  const { exported, blame } = moduleNamed(reference);
  if (typeof exported !== 'function') throw blame('a planner must have a function as its default export');
  let answer: unknown;
  try {
    answer = exported(state);
  } catch (error) {
    throw blame('the planner threw', exported, error);
  }
  if (!Array.isArray(answer) || !answer[0])
    throw blame('the planner must return a list of slots, such as [{ ratio: 2 }]', exported);
  const [first, second = first] = answer.map((slot) => ({ ratio: 2, baseUser: 1, ...slot }));
  const share = first.energyShare ?? 0.5;
  for (const [slot, allocation] of [first, second].entries()) {
    const { ratio, baseUser, energyShare } = allocation;
    const rest =
      slot === 1 && second !== first && energyShare !== undefined && !(Math.abs(share + energyShare - 1) < 1e-9);
    const fault =
      faultInKeys(allocation, ['ratio', 'baseUser', 'energyShare']) ||
      (!(ratio > 1 && (ratio <= 1000 || ratio === Infinity)) &&
        `the ratio must be above 1 and at most 1000, or Infinity, not ${ratio}`) ||
      (baseUser !== 1 && baseUser !== 2 && `baseUser must be 1 or 2, not ${baseUser}`) ||
      (!(share > 0 && share <= 1) && `energyShare must be above 0 and at most 1, not ${share}`) ||
      (rest && 'the relay gets the rest of the energy; leave its energyShare out');
    if (fault) throw blame(`slot ${slot} of the plan: ${fault}`, exported);
  }
  return planOf(state.cooperation, share, first, second);
}

/** The plan for one block, by the planner or the fixed ratios that the settings name. */
export function planFor(state: ChannelState, settings: DownlinkSettings): Plan {
  const { plan, extras } = settings;
  if (plan === 'coded') return planForCode(state, extras);
  if (plan === 'mpo') return planModulationAndPower(state);
  if (plan === 'mo') return planModulation(state);
  if (isReference(plan)) return planByModule(plan, state);
  return fixedPlan(state.cooperation, plan === 'uniform' ? {} : settings);
}

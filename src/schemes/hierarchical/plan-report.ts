import { InputError } from '../../errors.js';
import { distancesOf } from '../../modem/constellation.js';
import type { PlanReport } from '../scheme.js';
import { forecast } from './planning/closed-forms.js';
import { expectedLosses } from './planning/coded-planner.js';
import { planFor } from './planning/planners.js';
import { type Cooperation, gainsOf, type Situation } from './planning/situation.js';
import type { DownlinkSettings } from './settings.js';

export function planReport(cooperation: Cooperation, settings: DownlinkSettings, snr: number): PlanReport {
  if (!settings.gains)
    throw new InputError("a plan is for one state of the links; pass --gains, with each link's |h|²");
  const situation: Situation = {
    cooperation,
    combiner: settings.combiner,
    snr,
    ...gainsOf(cooperation, settings.gains),
  };
  const plan = planFor(situation, settings);
  const modelled =
    settings.code === 'turbo' &&
    settings.polynomials !== '17/15' &&
    (settings.combiner === 'optimal' || cooperation === 'direct');
  return {
    slots: plan.map(({ ratio, baseUser, energyShare }, slot) => ({
      sender: slot === 0 ? 'bs' : cooperation === 'user-coop' ? 'user2' : 'relay',
      ...distancesOf(ratio),
      ratio,
      baseUser,
      energyShare,
    })),
    ...forecast(situation, plan),
    codedFer: modelled ? expectedLosses(situation, plan, settings.extras) : undefined,
  };
}

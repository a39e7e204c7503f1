// Plans for the turbo code, which the thesis leaves as future work: the fewest lost frames, and then the widest margin.

import type { LossModel, RelayBehaviour } from '../../../downlink/code-model.js';
import { withLossModel } from '../../../downlink/code-model.js';
import type { Hierarchy, PerUser, User } from '../../../modem/hierarchy.js';
import { byValue, descend, type Minimum, type Point } from '../../common/minimise.js';
import { perUser, USERS } from '../../common/users.js';
import type { Extra } from '../extras.js';
import { type ChannelState, type Plan, planOf, ratioAt } from './channel-state.js';

/** Once this many strategies are tried, odds of loss this low end the search for another. The rest would only add margin. */
const LEAST_TRIED = 3;
const SAFE = 1e-7;

const ALONE: PerUser<Hierarchy> = perUser((baseUser) => ({ ratio: Number.POSITIVE_INFINITY, baseUser }));
const alone = (user: User): Hierarchy => ALONE[user - 1];

function relayOf({ cooperation }: ChannelState, extras: readonly Extra[]): RelayBehaviour {
  return {
    amplifies: cooperation === 'af',
    newParity: extras.includes('parity'),
    oneLayer: extras.includes('one-layer'),
  };
}

/** A family of plans, smooth in its coordinates. */
interface Strategy {
  readonly served: readonly User[];
  readonly start: Point;
  planAt(x: number, y: number, z: number): Plan;
}

type Found = Minimum & { readonly strategy: Strategy };

function planAt(strategy: Strategy, at: Point): Plan {
  return strategy.planAt(at.length > 0 ? at[0] : 0, at.length > 1 ? at[1] : 0, at.length > 2 ? at[2] : 0);
}

function strategies({ cooperation }: ChannelState, extras: readonly Extra[]): Strategy[] {
  const baseUsers: readonly User[] = extras.includes('swap') ? USERS : [1];
  const mixed = (coordinate: number, baseUser: User): Hierarchy => ({ ratio: ratioAt(coordinate), baseUser });
  const both = (start: Point, family: Strategy['planAt']): Strategy => ({ served: USERS, start, planAt: family });

  return baseUsers.flatMap((base) => {
    const unhelped = [
      both([0.5], (t) => planOf(cooperation, 1, mixed(t, base), mixed(t, base))),
      { served: [base], start: [], planAt: () => planOf(cooperation, 1, alone(base), alone(base)) },
    ];
    if (cooperation === 'direct') return unhelped;
    // A relay that needs both layers can serve one user only if the other's layer is sent too.
    const forOne: Strategy =
      cooperation === 'af' || extras.includes('one-layer')
        ? { served: [base], start: [0.5], planAt: (share) => planOf(cooperation, share, alone(base), alone(base)) }
        : {
            served: [base],
            start: [0.5, 0.3],
            planAt: (share, t) => planOf(cooperation, share, mixed(t, base), alone(base)),
          };
    if (cooperation !== 'df') {
      return [
        ...unhelped,
        forOne,
        both([0.6, 0.5], (share, t) => planOf(cooperation, share, mixed(t, base), mixed(t, base))),
      ];
    }
    const relayed = baseUsers.flatMap((second) => [
      both([0.6, 0.5], (share, t) => planOf(cooperation, share, mixed(t, base), alone(second))),
      both([0.5, 0.5, 0.5], (share, t, u) => planOf(cooperation, share, mixed(t, base), mixed(u, second))),
    ]);
    return [...unhelped, forOne, ...relayed];
  });
}

/** Each user's chance of losing a frame under any plan, by the model that the planner uses. */
export function expectedLosses(state: ChannelState, plan: Plan, extras: readonly Extra[]): PerUser<number> {
  return withLossModel(state, relayOf(state, extras), ({ loss }) => perUser((user) => loss(plan, user)));
}

function bestPlan(state: ChannelState, extras: readonly Extra[], { loss, risk }: LossModel): Plan {
  const totalLoss = (plan: Plan): number => loss(plan, 1) + loss(plan, 2);
  const riskOf = (strategy: Strategy, at: Point): number => risk(planAt(strategy, at), strategy.served);
  const improved = (strategy: Strategy, from: Point, size: number, calls: number): Found => ({
    strategy,
    ...descend((point) => riskOf(strategy, point), from, size, calls * from.length),
  });
  const servesBoth = ({ strategy }: Found): boolean => strategy.served === USERS;
  const isSafe = (found: Found): boolean => servesBoth(found) && found.value < SAFE;

  // A rough search of the strategies, the most promising first, then a fine one of the nearest to serving both users.
  const starts = strategies(state, extras)
    .map((strategy) => ({ strategy, at: strategy.start, value: riskOf(strategy, strategy.start) }))
    .sort((a, b) => b.strategy.served.length - a.strategy.served.length || a.value - b.value);
  const rough: Found[] = [];
  for (const { strategy, at } of starts) {
    if (rough.length >= LEAST_TRIED && rough.some(isSafe)) break;
    rough.push(improved(strategy, at, 0.25, 12));
  }
  const fine = rough
    .filter(servesBoth)
    .sort(byValue)
    .slice(0, rough.some(isSafe) ? 1 : 2)
    .map(({ strategy, at }) => improved(strategy, at, 0.08, 25));
  const [{ strategy, at }] = [...fine, ...rough]
    .map(({ strategy, at }) => ({ strategy, at, value: totalLoss(planAt(strategy, at)) }))
    .sort(byValue);
  return planAt(strategy, descend((point) => totalLoss(planAt(strategy, point)), at, 0.03, 10 * at.length).at);
}

export function planForCode(state: ChannelState, extras: readonly Extra[]): Plan {
  return withLossModel(state, relayOf(state, extras), (model) => bestPlan(state, extras, model));
}

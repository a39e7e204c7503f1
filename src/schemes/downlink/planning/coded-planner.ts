// Plans for the turbo code, which the thesis leaves as future work: the fewest lost frames, and then the widest margin.

import { byValue, descend, type Minimum, type Point } from '../../../dsp/minimise.js';
import {
  chanceOfLoss,
  equivocationOf,
  equivocationWithNewParity,
  findable,
  oddsOfLoss,
  Separation,
} from '../../../hierarchical/code-model.js';
import { amplifiedSnr } from '../../../modem/amplify.js';
import { type Constellation, type PerUser, perUser, USERS, type User } from '../../../modem/constellation.js';
import type { Extra } from '../extras.js';
import { type ChannelState, type Plan, planOf, ratioAt } from './channel-state.js';

/** Once this many strategies are tried, odds of loss this low end the search for another. The rest would only add margin. */
const LEAST_TRIED = 3;
const SAFE = 1e-7;

const NOBODY: readonly User[] = [];
const ONLY: PerUser<readonly User[]> = [[1], [2]];
const ALONE: PerUser<Constellation> = perUser((baseUser) => ({ ratio: Number.POSITIVE_INFINITY, baseUser }));
const alone = (user: User): Constellation => ALONE[user - 1];

/** The equivocations that a plan leaves at each node. */
class Prospect {
  private readonly newParity: boolean;
  private readonly oneLayer: boolean;
  private readonly first = new Separation();
  private readonly second = new Separation();

  constructor(
    readonly state: ChannelState,
    extras: readonly Extra[],
  ) {
    this.newParity = extras.includes('parity');
    this.oneLayer = extras.includes('one-layer');
  }

  direct(plan: Plan, user: User): Separation {
    const first = plan[0];
    const { snr, direct } = this.state;
    return this.first.of(user, first, findable(snr * first.energyShare * direct[user - 1]));
  }

  atRelay(plan: Plan, layer: User): number {
    const first = plan[0];
    return equivocationOf(
      this.first.of(layer, first, findable(this.state.snr * first.energyShare * this.state.toRelay)),
    );
  }

  /** At a user, once the relay has sent `sent`. */
  helped(plan: Plan, user: User, sent: Constellation): number {
    const { cooperation, snr, toRelay, fromRelay } = this.state;
    const direct = this.direct(plan, user);
    const lastHop = findable(snr * (plan[1]?.energyShare ?? 0) * fromRelay[user - 1]);
    if (lastHop === 0) return equivocationOf(direct);
    if (cooperation === 'af') {
      return equivocationOf(
        direct,
        this.second.of(user, sent, amplifiedSnr(findable(snr * plan[0].energyShare * toRelay), lastHop)),
      );
    }
    return (this.newParity ? equivocationWithNewParity : equivocationOf)(direct, this.second.of(user, sent, lastHop));
  }

  /** The layers that the relay must decode to do as planned. */
  needed(plan: Plan): readonly User[] {
    const second = plan[1];
    if (!second || second.energyShare === 0 || this.state.cooperation === 'af') return NOBODY;
    return this.oneLayer && second.ratio === Number.POSITIVE_INFINITY ? ONLY[second.baseUser - 1] : USERS;
  }

  /**
   * The summed odds that any decoding on the way to these users fails. Unlike a probability it has no plateau where
   * all is lost, so a search can follow it from anywhere.
   */
  risk(plan: Plan, served: readonly User[]): number {
    let odds = 0;
    for (const layer of this.needed(plan)) odds += oddsOfLoss(this.atRelay(plan, layer));
    for (const user of served) odds += oddsOfLoss(this.helped(plan, user, plan[1]));
    return odds;
  }

  /** Each user's chance of losing the frame, over all that the relay may decode. */
  losses(plan: Plan): PerUser<number> {
    if (this.needed(plan).length === 0) return perUser((user) => chanceOfLoss(this.helped(plan, user, plan[1])));
    const miss1 = chanceOfLoss(this.atRelay(plan, 1));
    const miss2 = chanceOfLoss(this.atRelay(plan, 2));
    return [this.loss(plan, 1, miss1, miss2), this.loss(plan, 2, miss1, miss2)];
  }

  /** Given the chances that the relay misses each layer. */
  private loss(plan: Plan, user: User, miss1: number, miss2: number): number {
    const planned = chanceOfLoss(this.helped(plan, user, plan[1]));
    const unhelped = chanceOfLoss(equivocationOf(this.direct(plan, user)));
    const only1 = this.oneLayer ? chanceOfLoss(this.helped(plan, user, alone(1))) : unhelped;
    const only2 = this.oneLayer ? chanceOfLoss(this.helped(plan, user, alone(2))) : unhelped;
    return (1 - miss1) * ((1 - miss2) * planned + miss2 * only1) + miss1 * ((1 - miss2) * only2 + miss2 * unhelped);
  }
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
  const mixed = (coordinate: number, baseUser: User): Constellation => ({ ratio: ratioAt(coordinate), baseUser });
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
  return new Prospect(state, extras).losses(plan);
}

export function planForCode(state: ChannelState, extras: readonly Extra[]): Plan {
  const prospect = new Prospect(state, extras);
  const totalLoss = (plan: Plan): number => {
    const losses = prospect.losses(plan);
    return losses[0] + losses[1];
  };
  const riskOf = (strategy: Strategy, at: Point): number => prospect.risk(planAt(strategy, at), strategy.served);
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

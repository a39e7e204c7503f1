// Plans for the turbo code, which the thesis leaves as future work: the fewest lost frames, and then the widest margin.
import { byValue, descend, type Point } from '../../../dsp/minimise.js';
import { type Constellation, type PerUser, USERS, type User } from '../../../modem/constellation.js';
import type { Extra } from '../extras.js';
import {
  chanceOfLoss,
  doubtOf,
  doubtWithNewParity,
  findable,
  oddsOfLoss,
  type Separation,
  separationOf,
} from './code-model.js';
import { amplifiedSnr, type Plan, planOf, ratioAt, type Situation } from './situation.js';

const NOBODY: readonly User[] = [];
const ONLY: PerUser<readonly User[]> = [[1], [2]];
const alone = (baseUser: User): Constellation => ({ ratio: Number.POSITIVE_INFINITY, baseUser });

/** The doubts that a plan leaves at each node. */
class Prospect {
  private readonly newParity: boolean;
  readonly oneLayer: boolean;

  constructor(
    readonly situation: Situation,
    extras: readonly Extra[],
  ) {
    this.newParity = extras.includes('parity');
    this.oneLayer = extras.includes('one-layer');
  }

  direct(plan: Plan, user: User): Separation {
    const first = plan[0];
    const { snr, direct } = this.situation;
    return separationOf(user, first, findable(snr * first.energyShare * direct[user - 1]));
  }

  atHelper(plan: Plan, layer: User): number {
    const first = plan[0];
    return doubtOf(
      separationOf(layer, first, findable(this.situation.snr * first.energyShare * this.situation.toHelper)),
    );
  }

  /** At a user, once the helper has sent `sent`. */
  helped(plan: Plan, user: User, sent: Constellation): number {
    const { cooperation, snr, toHelper, fromHelper } = this.situation;
    const direct = this.direct(plan, user);
    const lastHop = findable(snr * (plan[1]?.energyShare ?? 0) * fromHelper[user - 1]);
    if (lastHop === 0) return doubtOf(direct);
    if (cooperation === 'af') {
      return doubtOf(
        direct,
        separationOf(user, sent, amplifiedSnr(findable(snr * plan[0].energyShare * toHelper), lastHop)),
      );
    }
    return (this.newParity ? doubtWithNewParity : doubtOf)(direct, separationOf(user, sent, lastHop));
  }

  /** The layers that the helper must decode to do as planned. */
  needed(plan: Plan): readonly User[] {
    const second = plan[1];
    if (!second || second.energyShare === 0 || this.situation.cooperation === 'af') return NOBODY;
    return this.oneLayer && second.ratio === Number.POSITIVE_INFINITY ? ONLY[second.baseUser - 1] : USERS;
  }

  /**
   * The summed odds that any decoding on the way to these users fails. Unlike a probability it has no plateau where
   * all is lost, so a search can follow it from anywhere.
   */
  risk(plan: Plan, served: readonly User[]): number {
    let odds = 0;
    for (const layer of this.needed(plan)) odds += oddsOfLoss(this.atHelper(plan, layer));
    for (const user of served) odds += oddsOfLoss(this.helped(plan, user, plan[1]));
    return odds;
  }

  /** Each user's chance of losing the frame, over all that the helper may decode. */
  losses(plan: Plan): PerUser<number> {
    return [this.loss(plan, 1), this.loss(plan, 2)];
  }

  loss(plan: Plan, user: User): number {
    const planned = chanceOfLoss(this.helped(plan, user, plan[1]));
    if (this.needed(plan).length === 0) return planned;
    const miss1 = chanceOfLoss(this.atHelper(plan, 1));
    const miss2 = chanceOfLoss(this.atHelper(plan, 2));
    const unhelped = chanceOfLoss(doubtOf(this.direct(plan, user)));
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

function planAt(strategy: Strategy, at: Point): Plan {
  return strategy.planAt(at.length > 0 ? at[0] : 0, at.length > 1 ? at[1] : 0, at.length > 2 ? at[2] : 0);
}

function strategies({ cooperation }: Situation, extras: readonly Extra[]): Strategy[] {
  const baseUsers: readonly User[] = extras.includes('swap') ? USERS : [1];
  const mixed = (coordinate: number, baseUser: User): Constellation => ({ ratio: ratioAt(coordinate), baseUser });
  const both = (start: Point, family: Strategy['planAt']): Strategy => ({ served: USERS, start, planAt: family });

  return baseUsers.flatMap((base) => {
    const unhelped = [
      both([0.5], (t) => planOf(cooperation, 1, mixed(t, base), mixed(t, base))),
      { served: [base], start: [], planAt: () => planOf(cooperation, 1, alone(base), alone(base)) },
    ];
    if (cooperation === 'direct') return unhelped;
    // A helper that needs both layers can serve one user only if the other's layer is sent too.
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
export function expectedLosses(situation: Situation, plan: Plan, extras: readonly Extra[]): PerUser<number> {
  return new Prospect(situation, extras).losses(plan);
}

export function planForCode(situation: Situation, extras: readonly Extra[]): Plan {
  const prospect = new Prospect(situation, extras);
  const totalLoss = (plan: Plan): number => prospect.loss(plan, 1) + prospect.loss(plan, 2);
  const improved = (strategy: Strategy, from: Point, size: number, budget: number) => {
    const { at, value: risk } = descend(
      (point) => prospect.risk(planAt(strategy, point), strategy.served),
      from,
      size,
      budget,
    );
    return { strategy, at, risk, value: totalLoss(planAt(strategy, at)) };
  };

  // A rough search of every strategy, then a fine one of the two that come nearest to serving both users.
  const rough = strategies(situation, extras).map((each) => improved(each, each.start, 0.25, 12 * each.start.length));
  const fine = rough
    .filter(({ strategy }) => strategy.served.length === USERS.length)
    .sort((a, b) => a.risk - b.risk)
    .slice(0, 2)
    .map(({ strategy, at }) => improved(strategy, at, 0.08, 25 * at.length));
  const [{ strategy, at }] = [...fine, ...rough].sort(byValue);
  return planAt(strategy, descend((point) => totalLoss(planAt(strategy, point)), at, 0.03, 10 * at.length).at);
}

// Chooses MCSs and power allocations that get one frame to each user in the fewest symbols.

import { fromDb, toDb } from '../../../dsp/decibels.js';
import { amplifiedSnr } from '../../../modem/amplify.js';
import type { PerUser, User } from '../../../modem/hierarchy.js';
import { informationAt, informationIn, ratioAtStep, supportedRate } from '../../../modem/link-model.js';
import { CODE_RATES, codeRateOf, type McsAllocation, mcsOf, QAM_NAMES, type UserMcs } from '../../../modem/mcs.js';
import type { Layer, SuperposedQam } from '../../../modem/superposed-qam.js';
import type { Cooperation } from '../planning/channel-state.js';

/** No burst is found much below this Es/N0, so no lower rate is of use. */
export const WEAKEST_DB = -5;
/** Bits on one axis, for the base layer and the refinement. */
const PAIRS: readonly SuperposedQam['bits'][] = [
  [1, 1],
  [1, 2],
  [2, 1],
  [2, 2],
  [1, 3],
  [3, 1],
];
/** The highest ratio that is tried lies this many steps above the uniform one, and within what a header can state. */
const RATIO_STEPS = 64;
/** A choice must be this much shorter than a simpler one. */
const WORTHWHILE = 0.99;
/**
 * The direct copy's information counts at this yield towards the relay's. Below the least share of a frame's bits it says
 * too little of the data for a copy of parity alone. Both were fitted to simulations.
 */
const CREDIT = { yield: 0.7, least: 0.4 };
/** Two copies that add as LLRs gain this much of what MRC would take from the weaker. */
const LLR_COMBINING = 0.6;

/** `credit` is the share of what a frame needs that the user already holds. */
interface Target {
  readonly user: User;
  readonly snrDb: number;
  readonly credit: number;
}

/** Es/N0 in dB. A link that is unknown or missing has minus infinity. */
export interface Links {
  readonly direct: PerUser<number>;
  readonly toRelay: PerUser<number>;
  readonly fromRelay: PerUser<number>;
}

export interface McsPlan {
  /** The base station's, and the relay's if it has a slot. */
  readonly slots: readonly McsAllocation[];
  /** For one frame of each user. */
  readonly symbols: number;
}

/** The payload of this many frames of each user. */
export function symbolsOf({ layers, ratio }: McsAllocation, frames: PerUser<number> = [1, 1]): number {
  const [first = 0, second = 0] = layers.map(({ user, symbols }) => symbols * frames[user - 1]);
  return Number.isFinite(ratio) ? Math.max(first, second) : first + second;
}

function rateFor({ snrDb, credit }: Target, bits: SuperposedQam['bits'], step: number, layer: Layer): number {
  return supportedRate(bits[layer], informationAt(bits, step, layer, Math.max(WEAKEST_DB, snrDb)) / (1 - credit));
}

function layerFor({ user, credit }: Target, axisBits: number, rate: number): UserMcs {
  return { user, ...mcsOf(axisBits, Math.min(rate, CODE_RATES[CODE_RATES.length - 1])), parityFirst: credit > 0 };
}

/** The earlier of two, unless the later is clearly shorter. */
function shortest<T>(choices: readonly T[], symbols: (choice: T) => number): T {
  return choices.reduce((best, each) => (symbols(each) < WORTHWHILE * symbols(best) ? each : best));
}

function timeShared(targets: readonly Target[]): McsAllocation {
  const layers = targets.map((target) =>
    shortest(
      QAM_NAMES.map((_, k) => layerFor(target, k + 1, rateFor(target, [k + 1, 0], 0, 0))),
      ({ symbols }) => symbols,
    ),
  );
  return { layers, ratio: Number.POSITIVE_INFINITY };
}

/** A higher ratio speeds the base layer up and the refinement down. The best is where both are equally fast. */
function superposed(targets: readonly Target[], bits: SuperposedQam['bits']): McsAllocation {
  const speed = (step: number, layer: Layer): number => bits[layer] * rateFor(targets[layer], bits, step, layer);
  let [low, high] = [0, RATIO_STEPS];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (speed(middle, 0) < speed(middle, 1)) low = middle;
    else high = middle;
  }
  const [lower, higher] = [low, high].map((step) => {
    const layers = ([0, 1] as const).map((layer) =>
      layerFor(targets[layer], bits[layer], speed(step, layer) / bits[layer]),
    );
    const symbols = Math.max(layers[0].symbols, layers[1].symbols);
    return { layers: layers.map((layer) => ({ ...layer, symbols })), ratio: ratioAtStep(bits, step) };
  });
  return symbolsOf(higher) < symbolsOf(lower) ? higher : lower;
}

function bestAllocation(targets: readonly Target[], superposes: boolean): McsAllocation {
  const weakerFirst = targets.toSorted((a, b) => a.snrDb - b.snrDb);
  const differ = superposes && weakerFirst[1]?.snrDb > weakerFirst[0].snrDb;
  return shortest(
    [timeShared(targets), ...(differ ? PAIRS.map((bits) => superposed(weakerFirst, bits)) : [])],
    symbolsOf,
  );
}

function planOf(...slots: McsAllocation[]): McsPlan {
  return { slots, symbols: slots.reduce((sum, slot) => sum + symbolsOf(slot), 0) };
}

export function directPlan({ direct }: Links, users: readonly User[], superposes: boolean): McsPlan {
  return planOf(
    bestAllocation(
      users.map((user) => ({ user, snrDb: direct[user - 1], credit: 0 })),
      superposes,
    ),
  );
}

/** The base station sends to the relay for the `helped` users. The relay then adds only what they lack of each frame. */
function decodedPlan(
  { direct, toRelay, fromRelay }: Links,
  users: readonly User[],
  helped: readonly User[],
  superposes: boolean,
): McsPlan {
  const first = bestAllocation(
    users.map((user) => ({ user, snrDb: (helped.includes(user) ? toRelay : direct)[user - 1], credit: 0 })),
    superposes,
  );
  const targets = first.layers.flatMap((layer, place): Target[] => {
    const { user } = layer;
    const share = direct[user - 1] < WEAKEST_DB ? 0 : informationIn(first, place, direct[user - 1]) / codeRateOf(layer);
    const credit = share < CREDIT.least ? 0 : CREDIT.yield * Math.min(1, share);
    return helped.includes(user) ? [{ user, snrDb: fromRelay[user - 1], credit }] : [];
  });
  return planOf(first, bestAllocation(targets, superposes));
}

function amplifiedPlan(links: Links, users: readonly User[], superposes: boolean): McsPlan {
  const targets = users.map((user) => {
    const [direct, toRelay, fromRelay] = [links.direct, links.toRelay, links.fromRelay].map((each) =>
      fromDb(each[user - 1]),
    );
    const copies = [direct, amplifiedSnr(toRelay, fromRelay)];
    return { user, snrDb: toDb(Math.max(...copies) + LLR_COMBINING * Math.min(...copies)), credit: 0 };
  });
  const allocation = bestAllocation(targets, superposes);
  return planOf(allocation, allocation);
}

/** The users whose path through the relay is better than their own link. */
export function helpable({ direct, toRelay, fromRelay }: Links, users: readonly User[]): User[] {
  return users.filter(
    (user) => Math.min(toRelay[user - 1], fromRelay[user - 1]) > Math.max(WEAKEST_DB, direct[user - 1]),
  );
}

/** The best plan in which the relay has a slot, if it can help anyone. A user that only it can reach is always helped. */
export function relayedPlan(
  cooperation: Cooperation,
  links: Links,
  users: readonly User[],
  superposes: boolean,
): McsPlan | undefined {
  const candidates = cooperation === 'direct' ? [] : helpable(links, users);
  if (candidates.length === 0) return undefined;
  if (cooperation === 'af') return amplifiedPlan(links, users, superposes);
  const alone = candidates.length === 2 ? candidates.filter((user) => links.direct[2 - user] >= WEAKEST_DB) : [];
  const plans = [...alone.map((user) => [user]), candidates].map((helped) =>
    decodedPlan(links, users, helped, superposes),
  );
  return shortest(plans, ({ symbols }) => symbols);
}

/** `overhead` is the factor by which the relay's turnarounds lengthen a round. */
export function isRelayWorthIt(direct: McsPlan, relayed: McsPlan, links: Links, overhead: number): boolean {
  const needsRelay = relayed.slots[1].layers.some(
    ({ user }) => links.direct[user - 1] < WEAKEST_DB && helpable(links, [user]).length > 0,
  );
  return needsRelay || overhead * relayed.symbols < direct.symbols;
}

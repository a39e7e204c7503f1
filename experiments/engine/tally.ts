import type { TrialOutcome } from '../../src/scheme/outcome.js';

/** Errors among units (bits, symbols or frames), with the sum of each block's count squared, which shows their clustering. */
export interface Count {
  readonly units: number;
  readonly errors: number;
  readonly squares: number;
  /** With importance sampling, each block's errors are multiplied by its weight. */
  readonly weighted?: true;
}

export interface Counts {
  readonly bits: Count;
  readonly symbols: Count;
  readonly frames: Count;
  /** Of blocks, if the scheme defines an outage. */
  readonly outages?: Count;
  /** For all users as one, with importance sampling: the blocks in which any lost a frame. */
  readonly groups?: Count;
  /** The bit errors that the closed forms expect of the same fades, if there are closed forms. */
  readonly theoryErrors?: number;
  /** What rounding left out of that. With it, the sum comes out the same however the blocks are grouped. */
  readonly theoryResidue?: number;
  /** The number of the first block in which a frame was lost. */
  readonly firstLoss?: number;
  /** For the throughput. Older result files lack them. */
  readonly deliveredBits?: number;
  readonly channelUses?: number;
  /** Over the blocks, if the scheme states a capacity. */
  readonly capacitySum?: number;
}

/** What some blocks came to: for each user, and for all of them as one. */
export interface Tally {
  readonly blocks: number;
  readonly users: readonly Counts[];
  readonly pooled: Counts;
  /** Blocks in which any user lost a frame. Older result files lack it. */
  readonly groupLosses?: number;
}

/** A capacity is rounded to these steps, so that its sums are exact. */
const CAPACITY_STEPS = 2 ** 16;

function countOf(units: number, errors: number, weight: number | undefined): Count {
  if (weight === undefined) return { units, errors, squares: errors * errors };
  return { units, errors: weight * errors, squares: (weight * errors) ** 2, weighted: true };
}

function countsOf(users: readonly TrialOutcome[], block: number, weight: number | undefined): Counts {
  const total = (part: (outcome: TrialOutcome) => number): number =>
    users.reduce((sum, outcome) => sum + part(outcome), 0);
  const weighted = (part: (outcome: TrialOutcome) => number): number => (weight ?? 1) * total(part);
  const lost = total(({ bitErrors, frames }) => frames?.lost ?? Number(bitErrors > 0));
  const [{ theoryBer, capacity, inOutage }] = users;
  return {
    bits: countOf(
      total(({ bits }) => bits),
      total(({ bitErrors }) => bitErrors),
      weight,
    ),
    symbols: countOf(
      total(({ symbols }) => symbols),
      total(({ symbolErrors }) => symbolErrors),
      weight,
    ),
    frames: countOf(
      total(({ frames }) => frames?.sent ?? 1),
      lost,
      weight,
    ),
    outages:
      inOutage === undefined
        ? undefined
        : countOf(
            users.length,
            total((each) => Number(each.inOutage)),
            weight,
          ),
    theoryErrors: theoryBer === undefined ? undefined : weighted((each) => each.bits * (each.theoryBer ?? 0)),
    firstLoss: lost > 0 ? block : undefined,
    deliveredBits: weighted(({ deliveredBits }) => deliveredBits),
    channelUses: weighted(({ channelUses }) => channelUses),
    capacitySum:
      capacity === undefined
        ? undefined
        : Math.round((weighted((each) => each.capacity ?? 0) / users.length) * CAPACITY_STEPS) / CAPACITY_STEPS,
  };
}

export function tallyOf(users: readonly TrialOutcome[], block: number, weight?: number): Tally {
  const [pooled, groupLosses] = [countsOf(users, block, weight), Number(users.some(({ bitErrors }) => bitErrors > 0))];
  const each = users.map((outcome) => countsOf([outcome], block, weight));
  if (weight === undefined) return { blocks: 1, users: each, pooled, groupLosses };
  return { blocks: 1, users: each, pooled: { ...pooled, groups: countOf(1, groupLosses, weight) } };
}

/** A sum and its rounding error (Knuth, 1969). */
function twoSum(a: number, b: number): [number, number] {
  const sum = a + b;
  const taken = sum - a;
  return [sum, a - (sum - taken) + (b - taken)];
}

function addTheory(a: Counts, b: Counts): Pick<Counts, 'theoryErrors' | 'theoryResidue'> {
  if (a.theoryErrors === undefined) return {};
  const [sum, error] = twoSum(a.theoryErrors, b.theoryErrors ?? 0);
  const [theoryErrors, theoryResidue] = twoSum(sum, error + (a.theoryResidue ?? 0) + (b.theoryResidue ?? 0));
  return { theoryErrors, theoryResidue };
}

function sumOfKnown(a: number | undefined, b: number | undefined): number | undefined {
  return a === undefined || b === undefined ? undefined : a + b;
}

function addCounts(a: Counts, b: Counts): Counts {
  const add = (x: Count, y: Count): Count => ({
    units: x.units + y.units,
    errors: x.errors + y.errors,
    squares: x.squares + y.squares,
    weighted: x.weighted,
  });
  return {
    bits: add(a.bits, b.bits),
    symbols: add(a.symbols, b.symbols),
    frames: add(a.frames, b.frames),
    outages: a.outages && b.outages && add(a.outages, b.outages),
    groups: a.groups && b.groups && add(a.groups, b.groups),
    ...addTheory(a, b),
    firstLoss: a.firstLoss ?? b.firstLoss,
    deliveredBits: sumOfKnown(a.deliveredBits, b.deliveredBits),
    channelUses: sumOfKnown(a.channelUses, b.channelUses),
    capacitySum: sumOfKnown(a.capacitySum, b.capacitySum),
  };
}

/** `later` holds the blocks that follow those of `earlier`. */
export function merged(earlier: Tally | undefined, later: Tally): Tally {
  if (!earlier) return later;
  return {
    blocks: earlier.blocks + later.blocks,
    users: earlier.users.map((counts, user) => addCounts(counts, later.users[user])),
    pooled: addCounts(earlier.pooled, later.pooled),
    groupLosses: sumOfKnown(earlier.groupLosses, later.groupLosses),
  };
}

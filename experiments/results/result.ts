// What a simulation came to, as it is printed and stored.
import { fromDb } from '../../src/dsp/decibels.js';
import type { Formulas } from '../../src/scheme/scheme.js';
import { schemeNamed, schemeNames } from '../../src/schemes/table.js';
import { type Interval, intervalOf } from '../engine/intervals.js';
import { shareDone } from '../engine/monte-carlo.js';
import type { Shard } from '../engine/shard.js';
import type { Counts, Tally } from '../engine/tally.js';
import type { Point } from '../experiment.js';
import { COOPWAVE_VERSION } from '../version.js';

export const RESULT_FORMAT = 'coopwave-result';
export const RESULT_VERSION = 1;

/** Intervals are at 95%. */
export interface Rates {
  readonly ber: number;
  readonly fer: number;
  readonly ser: number;
  readonly berInterval: Interval;
  readonly ferInterval: Interval;
  readonly serInterval: Interval;
  /** The closed forms, averaged over the same fades. */
  readonly theoryBer?: number;
  /** Bits in frames without an error, for each channel use. */
  readonly throughput?: number;
  /** The limit of that, averaged over the same fades. */
  readonly capacity?: number;
  readonly counts: Counts;
}

export interface PointResult extends Point {
  readonly blocks: number;
  /** In a shard whose blocks are not the point's first. */
  readonly firstBlock?: number;
  readonly complete: boolean;
  /** Empty, and no `mean`, for a point that has not begun. */
  readonly users: readonly Rates[];
  readonly mean?: Rates;
  /** The share of blocks that were lost for any user. */
  readonly groupFer?: number;
  readonly groupFerInterval?: Interval;
  /** What the scheme's paper expects, where it has a formula. */
  readonly formulas?: Formulas;
}

export interface Result {
  readonly format: typeof RESULT_FORMAT;
  readonly version: typeof RESULT_VERSION;
  readonly coopwave: string;
  readonly node: string;
  readonly title?: string;
  /** Only in a shard. `complete` then says whether it has done its own part. */
  readonly shard?: Shard & { readonly build: string };
  readonly complete: boolean;
  readonly points: readonly PointResult[];
}

/** A finished point is never added to, and its residue is all that could tell how its blocks were grouped. */
function ratesOf(counts: Counts, blocks: number, complete: boolean): Rates {
  const { bits, frames, symbols, theoryErrors, deliveredBits, channelUses, capacitySum } = counts;
  return {
    ber: bits.errors / bits.units,
    fer: frames.errors / frames.units,
    ser: symbols.errors / symbols.units,
    berInterval: intervalOf(bits, blocks),
    ferInterval: intervalOf(frames, blocks),
    serInterval: intervalOf(symbols, blocks),
    theoryBer: theoryErrors === undefined ? undefined : theoryErrors / bits.units,
    throughput: deliveredBits && deliveredBits / (channelUses || 1),
    capacity: capacitySum && capacitySum / blocks,
    counts: {
      bits,
      symbols,
      frames,
      theoryErrors,
      theoryResidue: complete ? undefined : counts.theoryResidue,
      firstLoss: counts.firstLoss,
      deliveredBits,
      channelUses,
      capacitySum,
    },
  };
}

export function pointResult(
  { snrDb, label, varied, settings, formulas: stored }: Point & { readonly formulas?: Formulas },
  tally: Tally | undefined,
  firstBlock: number = 0,
): PointResult {
  // Results are merged without the user's module.
  const formulas = schemeNames().includes(settings.scheme)
    ? schemeNamed(settings.scheme).formulas?.(settings, fromDb(snrDb))
    : stored;
  const lost = tally?.groupLosses;
  const complete = shareDone(settings, tally) === 1;
  return {
    snrDb,
    label,
    varied,
    blocks: tally?.blocks ?? 0,
    firstBlock: firstBlock || undefined,
    complete,
    users: tally?.users.map((counts) => ratesOf(counts, tally.blocks, complete)) ?? [],
    mean: tally && ratesOf(tally.pooled, tally.blocks, complete),
    ...(tally &&
      lost !== undefined && {
        groupFer: lost / tally.blocks,
        groupFerInterval: intervalOf({ units: tally.blocks, errors: lost, squares: lost }, tally.blocks),
      }),
    ...(formulas && Object.keys(formulas).length > 0 && { formulas }),
    settings,
  };
}

export function tallyIn({ blocks, users, mean, groupFer }: PointResult): Tally | undefined {
  const groupLosses = groupFer === undefined ? undefined : Math.round(groupFer * blocks);
  return mean && { blocks, users: users.map(({ counts }) => counts), pooled: mean.counts, groupLosses };
}

export function resultOf(title: string | undefined, points: readonly PointResult[]): Result {
  return {
    format: RESULT_FORMAT,
    version: RESULT_VERSION,
    coopwave: COOPWAVE_VERSION,
    node: process.versions.node,
    title,
    complete: points.every(({ complete }) => complete),
    points,
  };
}

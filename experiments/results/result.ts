// What a simulation came to, as it is printed and stored.

import { COOPWAVE_VERSION } from '../../hardware/files/version.js';
import { fromDb } from '../../src/dsp/decibels.js';
import { InputError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { Formulas } from '../../src/scheme/scheme.js';
import { schemeNamed, schemeNames } from '../../src/scheme-table.js';
import { hasPerfectCsi, replacedFades } from '../channel-fields.js';
import { type Interval, intervalOf } from '../engine/intervals.js';
import { shareDone } from '../engine/monte-carlo.js';
import type { Shard } from '../engine/shard.js';
import type { Count, Counts, Tally } from '../engine/tally.js';
import type { Point } from '../experiment.js';
import type { MeasuredRates, Measurement } from './measured.js';

export const RESULT_FORMAT = 'coopwave-result';
export const RESULT_VERSION = 1;
/** Node's longest string is 512 MiB. */
export const MAX_RESULT_BYTES: number = 480 << 20;
/** What the rates of one user take at most, as we write them. */
const USER_BYTES = 2400;

/** Intervals are at 95%. */
export interface Rates extends MeasuredRates {
  readonly ber: number;
  readonly fer: number;
  readonly ser: number;
  readonly berInterval: Interval;
  readonly ferInterval: Interval;
  readonly serInterval: Interval;
  /** The closed forms, averaged over the same fades. */
  readonly theoryBer?: number;
  /** The share of blocks in outage, if the scheme defines one. */
  readonly outage?: number;
  readonly outageInterval?: Interval;
  /** The decades by which these rates fall in 10 dB, from the curve's point before this one. */
  readonly diversity?: { readonly ber?: number; readonly outage?: number };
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
  /** Only from a testbed. `snrDb` is then the users' mean, or NaN if no burst of their sources was found. */
  readonly measured?: Measurement;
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

function rateOf({ errors, units }: Count): number {
  return Math.min(1, errors / units);
}

/** The last digits of weighted sums depend on how the blocks were grouped, so a finished point is rounded to ten. */
function rounded(counts: Counts): Counts {
  return JSON.parse(JSON.stringify(counts), (_, value) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(10)) : value,
  );
}

/** A finished point is never added to, and its residue is all that could tell how its blocks were grouped. */
export function ratesOf(all: Counts, blocks: number, complete: boolean, independentBlocks: number = blocks): Rates {
  const interval = (count: Count): Interval => intervalOf(count, blocks, 0.95, independentBlocks);
  const counts = complete && all.bits.weighted ? rounded(all) : all;
  const { bits, frames, symbols, outages, groups, theoryErrors, deliveredBits, channelUses, capacitySum } = counts;
  return {
    ber: rateOf(bits),
    fer: rateOf(frames),
    ser: rateOf(symbols),
    berInterval: interval(bits),
    ferInterval: interval(frames),
    serInterval: interval(symbols),
    ...(outages && { outage: rateOf(outages), outageInterval: interval(outages) }),
    theoryBer: theoryErrors === undefined ? undefined : Math.min(1, theoryErrors / bits.units),
    throughput: deliveredBits && deliveredBits / (channelUses || 1),
    capacity: capacitySum && capacitySum / blocks,
    counts: {
      ...{ bits, symbols, frames, outages, groups, theoryErrors },
      theoryResidue: complete ? undefined : counts.theoryResidue,
      ...{ firstLoss: counts.firstLoss, deliveredBits, channelUses, capacitySum },
    },
  };
}

/** A scheme's formulas are for Rayleigh fading and perfect CSI. */
function formulasFor(settings: Point['settings'], snrDb: number): Formulas | undefined {
  return settings.fading || replacedFades(settings, settings.level) || !hasPerfectCsi(settings)
    ? undefined
    : schemeNamed(settings.scheme).formulas?.(settings, fromDb(snrDb));
}

export function pointResult(
  {
    snrDb,
    label,
    varied,
    settings,
    directGainsDb,
    warnings,
    formulas: stored,
  }: Point & { readonly formulas?: Formulas },
  tally: Tally | undefined,
  firstBlock: number = 0,
): PointResult {
  // Results are merged without the user's module.
  const known = schemeNames().includes(settings.scheme) ? formulasFor(settings, snrDb) : stored;
  const formulas = known && Object.keys(known).length > 0 ? known : undefined;
  const complete = shareDone(settings, tally) === 1;
  const mean = tally && ratesOf(tally.pooled, tally.blocks, complete);
  const lost = tally?.groupLosses;
  const groups =
    tally && lost !== undefined ? { units: tally.blocks, errors: lost, squares: lost } : mean?.counts.groups;
  return {
    snrDb,
    label,
    varied,
    blocks: tally?.blocks ?? 0,
    firstBlock: firstBlock || undefined,
    complete,
    users: tally?.users.map((counts) => ratesOf(counts, tally.blocks, complete)) ?? [],
    mean,
    ...(groups && { groupFer: rateOf(groups), groupFerInterval: intervalOf(groups, groups.units) }),
    ...(formulas && { formulas }),
    settings,
    ...(directGainsDb && { directGainsDb }),
    ...(warnings && { warnings }),
  };
}

export function tallyIn({ blocks, users, mean, groupFer }: PointResult): Tally | undefined {
  const groupLosses = groupFer === undefined || mean?.counts.groups ? undefined : Math.round(groupFer * blocks);
  return mean && { blocks, users: users.map(({ counts }) => counts), pooled: mean.counts, groupLosses };
}

/** For points that have an outage or importance sampling, since only those reach the SNRs at which a slope means much. */
function withDiversity(points: readonly PointResult[]): PointResult[] {
  const curveOf = ({ label, varied, settings }: PointResult): string =>
    JSON.stringify([label, varied, settings.scheme]);
  return points.map((point, k) => {
    const before = points[k - 1];
    const wanted = point.settings.sampling || point.mean?.outage !== undefined;
    if (!wanted || !(before?.snrDb < point.snrDb) || curveOf(before) !== curveOf(point)) return point;
    const slope = (from: number | undefined, to: number | undefined): number | undefined =>
      from && to ? (10 * Math.log10(from / to)) / (point.snrDb - before.snrDb) : undefined;
    const measured = (rates: Rates, earlier: Rates | undefined): Rates => ({
      ...rates,
      diversity: { ber: slope(earlier?.ber, rates.ber), outage: slope(earlier?.outage, rates.outage) },
    });
    return { ...point, users: point.users.map((rates, user) => measured(rates, before.users[user])) };
  });
}

/** Fails now if the result of these points could be too large to read again. */
export function requireReadableResult(points: readonly Point[]): void {
  // In a result, each of a point's lines is indented further.
  const bytesOf = (point: Point): number =>
    2 * Buffer.byteLength(JSON.stringify(point, null, 2)) +
    ((point.directGainsDb?.length ?? LIMITS.flows) + 1) * USER_BYTES;
  if (points.reduce((sum, point) => sum + bytesOf(point), 0) > MAX_RESULT_BYTES)
    throw new InputError(
      `the result could take more than ${MAX_RESULT_BYTES >> 20} MiB, which cannot be read again; split the experiment`,
    );
}

export function resultOf(title: string | undefined, points: readonly PointResult[]): Result {
  return {
    format: RESULT_FORMAT,
    version: RESULT_VERSION,
    coopwave: COOPWAVE_VERSION,
    node: process.versions.node,
    title,
    complete: points.every(({ complete }) => complete),
    points: withDiversity(points),
  };
}

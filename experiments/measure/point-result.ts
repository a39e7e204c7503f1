// Adds a visit to a point's result. The result holds all that is needed for that, so a saved one can be resumed.

import { fromDb, toDb } from '../../src/dsp/decibels.js';
import { histogramOf, quantileOf } from '../../src/dsp/histogram.js';
import { HARMFUL_SKEW_SYMBOLS, skewProblem } from '../../testbed/timing/skew.js';
import { FEW_INDEPENDENT_BLOCKS } from '../engine/intervals.js';
import { type Counts, merged, tallyOf } from '../engine/tally.js';
import type { MeasuredLink, MeasuredRates } from '../results/measured.js';
import { type PointResult, type Rates, ratesOf, tallyIn } from '../results/result.js';
import { independentBlocks } from './correlation.js';
import type { FrameResults } from './frame-log.js';
import type { PlannedPoint } from './plan.js';
import type { Visit } from './visit.js';

export function unvisited({ varied, settings }: PlannedPoint): PointResult {
  return {
    snrDb: Number.NaN,
    varied,
    blocks: 0,
    complete: false,
    users: [],
    settings,
    measured: { visits: [], radios: {}, links: [] },
  };
}

/** All of them are of one link. */
function joinedLink(parts: readonly MeasuredLink[]): MeasuredLink {
  const mean = (of: (part: MeasuredLink) => number | undefined): number | undefined => {
    const known = parts.filter((part) => of(part) !== undefined);
    const bursts = known.reduce((sum, part) => sum + part.bursts, 0);
    return bursts > 0 ? known.reduce((sum, part) => sum + part.bursts * (of(part) ?? 0), 0) / bursts : undefined;
  };
  const squaredEvm = mean(({ evm }) => evm && evm ** 2);
  return {
    from: parts[0].from,
    to: parts[0].to,
    bursts: parts.reduce((sum, { bursts }) => sum + bursts, 0),
    snrDb: toDb(mean(({ snrDb }) => fromDb(snrDb)) ?? 0),
    nominalSnrDb: toDb(mean(({ nominalSnrDb }) => fromDb(nominalSnrDb)) ?? 0),
    cfoHz: mean(({ cfoHz }) => cfoHz),
    evm: squaredEvm && Math.sqrt(squaredEvm),
    snrHistogram: histogramOf(parts.flatMap(({ snrHistogram }) => snrHistogram)),
  };
}

function linksWith(earlier: readonly MeasuredLink[], { bursts }: Visit, { testbed }: PlannedPoint): MeasuredLink[] {
  const heard = bursts.map(({ from, node: to, snrDb, cfoHz, power }): MeasuredLink => {
    const nominalSnrDb = snrDb + toDb(testbed.protocol.fullPower / power);
    const evm = cfoHz === undefined ? undefined : fromDb(-snrDb / 2);
    return {
      from,
      to,
      bursts: 1,
      snrDb,
      nominalSnrDb,
      cfoHz,
      evm,
      snrHistogram: [[Number(nominalSnrDb.toFixed(1)), 1]],
    };
  });
  const all = [...earlier, ...heard];
  return testbed.listed.flatMap((sender) =>
    testbed.listed.flatMap((listener) => {
      const parts = all.filter(({ from, to }) => from === sender.name && to === listener.name);
      return parts.length > 0 ? joinedLink(parts) : [];
    }),
  );
}

/** On steady links where no frame was lost, or all were, nothing shows that losses cluster. Each frame then counts as a trial. */
function ratesIn(counts: Counts, blocks: number, independent: number): Rates {
  const { errors, units } = counts.frames;
  if (independent < blocks) return ratesOf(counts, blocks, true, independent);
  return ratesOf(counts, errors === 0 || errors === units ? units : blocks, true);
}

function fewFadesWarning(independent: number): string {
  const fades = Math.round(independent);
  return `a point saw too few fades, so its intervals are wide; it saw about ${fades}, and needs ${FEW_INDEPENDENT_BLOCKS}: raise --frames or --interleave`;
}

function measuredRates(
  rates: Rates,
  earlier: MeasuredRates | undefined,
  parts: readonly FrameResults[],
  snrDb: number | undefined,
): Rates {
  const histogram = histogramOf(earlier?.latency?.histogram ?? [], ...parts.map(({ latencies }) => latencies));
  const airSeconds = parts.reduce((sum, { seconds }) => sum + seconds, earlier?.airSeconds ?? 0);
  return {
    ...rates,
    snrDb,
    missedFrames: parts.reduce((sum, { missed }) => sum + missed, earlier?.missedFrames ?? 0),
    airSeconds,
    goodputBps: airSeconds > 0 ? (rates.counts.deliveredBits ?? 0) / airSeconds : undefined,
    latency: { median: quantileOf(histogram, 0.5), p99: quantileOf(histogram, 0.99), histogram },
  };
}

export function withVisit(earlier: PointResult, visit: Visit, point: PlannedPoint, visitsInAll: number): PointResult {
  const { started, ended, notices, users } = visit;
  let tally = tallyIn(earlier);
  for (const group of users[0].outcomes.keys())
    tally = merged(
      tally,
      tallyOf(
        users.map(({ outcomes }) => outcomes[group]),
        tally?.blocks ?? 0,
      ),
    );
  if (!tally) return earlier;
  const { blocks } = tally;
  const { air } = point.testbed;
  const fades = air && (air.lineOfSight < 1 || air.taps?.length);
  const worth = independentBlocks(visit, fades ? air.dopplerHz : undefined);
  const independent = Number(((earlier.measured?.independentBlocks ?? earlier.blocks) + worth).toFixed(2));
  const visits = [...(earlier.measured?.visits ?? []), { started, ended, notices }];
  const radios = Object.fromEntries(visit.radios.map(({ node, radio, gains }) => [node, { radio, gains }]));
  const links = linksWith(earlier.measured?.links ?? [], visit, point);
  const skewHistogram = histogramOf(
    earlier.measured?.skewHistogram ?? [],
    visit.skews.map(({ symbols }) => [Number(symbols.toFixed(3)), 1]),
  );
  const skewSymbols = quantileOf(skewHistogram, 0.5);
  const snrsDb = point.testbed.protocol.flows.map(
    (flow) =>
      links.find(
        ({ from, to }) => from === flow.from && to === (point.testbed.prompt ? point.testbed.protocol.poller : flow.to),
      )?.nominalSnrDb,
  );
  const known = snrsDb.filter((snrDb) => snrDb !== undefined);
  const snrDb = known.length > 0 ? known.reduce((sum, each) => sum + each) / known.length : undefined;
  const warnings = [
    independent < Math.min(blocks, FEW_INDEPENDENT_BLOCKS) ? fewFadesWarning(independent) : [],
    skewSymbols && skewSymbols > HARMFUL_SKEW_SYMBOLS ? skewProblem(skewSymbols, point.testbed) : [],
  ].flat();
  return {
    ...earlier,
    snrDb: snrDb ?? Number.NaN,
    blocks,
    complete: visits.length >= visitsInAll,
    users: tally.users.map((counts, k) =>
      measuredRates(ratesIn(counts, blocks, independent), earlier.users[k], [users[k]], snrsDb[k]),
    ),
    mean: measuredRates(ratesIn(tally.pooled, blocks, independent), earlier.mean, users, snrDb),
    warnings: warnings.length > 0 ? warnings : undefined,
    measured: {
      independentBlocks: independent,
      visits,
      radios,
      links,
      ...(skewSymbols !== undefined && { skewSymbols, skewHistogram }),
    },
  };
}

// Which rate of a point goes into which panel.
import { InputError } from '../../src/errors.js';
import type { Interval } from '../engine/intervals.js';
import type { PointResult } from '../results/result.js';

export const METRIC_NAMES = {
  ber: 'Bit error rate',
  fer: 'Frame error rate',
  ser: 'Symbol error rate',
  'group-fer': 'Blocks lost for any user',
  outage: 'Outage probability',
  throughput: 'Throughput (bits a channel use)',
  goodput: 'Goodput (kbit/s)',
  latency: 'Latency (ms)',
  snr: 'Measured SNR (dB)',
};
export type Metric = keyof typeof METRIC_NAMES;
export const METRICS = Object.keys(METRIC_NAMES) as Metric[];
/** Only a testbed gives these. */
export const MEASURED_METRICS: readonly Metric[] = ['goodput', 'latency', 'snr'];

export function isErrorRate(metric: Metric): boolean {
  return metric !== 'throughput' && !MEASURED_METRICS.includes(metric);
}

interface Reading {
  readonly rate?: number;
  readonly interval?: Interval;
  /** A closed form over the same fades, and the paper's own formula. */
  readonly exact?: number;
  readonly formula?: number;
  /** Of the user's direct link. */
  readonly snrDb?: number;
}

/** The mean SNR of a user's direct link, or the mean in dB over the users. A simulation that does not state it has its own SNR. */
export function directSnrDb(point: PointResult, user?: number): number | undefined {
  if (point.measured) return (user === undefined ? point.mean : point.users[user])?.snrDb;
  const gainsDb = (point.directGainsDb ?? []).filter((db, k): db is number => db !== null && (user ?? k) === k);
  const meanDb = gainsDb.reduce((sum, db) => sum + db / gainsDb.length, 0);
  return Number((point.snrDb + meanDb).toPrecision(12));
}

export function panelsWanted(
  points: readonly PointResult[],
  metric: Metric,
  user: string | undefined,
): { title: string; user?: number; of(point: PointResult): Reading | undefined }[] {
  if (metric === 'group-fer')
    return [
      {
        title: '',
        of: (point) => ({
          snrDb: directSnrDb(point),
          rate: point.groupFer,
          interval: point.groupFerInterval,
          formula: point.formulas?.groupFer,
        }),
      },
    ];

  const reading = (point: PointResult, k: number | undefined): Reading | undefined => {
    const rates = k === undefined ? point.mean : point.users[k];
    const { goodputBps, latency } = rates ?? {};
    const snrDb = directSnrDb(point, k);
    if (metric === 'throughput') return { snrDb, rate: rates?.throughput, formula: rates?.capacity };
    if (metric === 'goodput') return { snrDb, rate: goodputBps && goodputBps / 1000 };
    if (metric === 'latency') return { snrDb, rate: latency?.median && 1000 * latency.median };
    if (metric === 'snr') return { snrDb, rate: rates?.snrDb };
    const each = (point.formulas?.users ?? []).map((formula) => (metric === 'fer' ? undefined : formula[metric]));
    const formula =
      k === undefined ? each.reduce<number>((sum, value = Number.NaN) => sum + value, 0) / each.length : each[k];
    return (
      rates && {
        snrDb,
        rate: rates[metric],
        interval: rates[`${metric}Interval`],
        exact: metric === 'ber' ? rates.theoryBer : undefined,
        formula: formula || undefined,
      }
    );
  };
  if (user === 'mean') return [{ title: 'Mean of the users', of: (point) => reading(point, undefined) }];
  const count = points.reduce((most, { users }) => Math.max(most, users.length), 0);
  const users = Array.from({ length: count }, (_, k) => k).filter((k) => user === undefined || user === `${k + 1}`);
  if (users.length === 0) throw new InputError(`--user must be mean or a number from 1 to ${count}, not ${user}`);
  return users.map((k) => ({ title: `User ${k + 1}`, user: k + 1, of: (point) => reading(point, k) }));
}

import type { CaptureSettings } from '../../hardware/captures/writer.js';
import type { Iq } from '../../src/dsp/iq.js';
import type { Interval } from '../engine/intervals.js';
import type { Bound } from './scenario-file.js';

interface Finding extends Bound {
  readonly metric: string;
  readonly value: number;
  /** Where the true value lies, for one that chance had a part in. */
  readonly interval?: Interval;
  readonly passed: boolean;
}

export interface Verdict {
  readonly name: string;
  readonly passed: boolean;
  readonly findings: readonly Finding[];
  /** For a failure: the samples of a burst that was lost, if one was. */
  readonly evidence?: CaptureSettings & { readonly samples: AsyncIterable<Iq> | Iterable<Iq> };
}

/** A bound fails only if the whole interval lies beyond it. A value that is not a number fails any. */
export function judged(metric: string, { min, max }: Bound, value: number, interval?: Interval): Finding {
  const [low, high] = interval ?? [value, value];
  return {
    metric,
    min,
    max,
    value,
    interval,
    passed: high >= (min ?? Number.NEGATIVE_INFINITY) && low <= (max ?? Number.POSITIVE_INFINITY),
  };
}

export function describe({ metric, min, max, value, interval }: Finding): string {
  const short = (number: number): string => `${Number.isInteger(number) ? number : Number(number.toPrecision(3))}`;
  if (metric === 'complete')
    return `the file is ${value ? 'whole' : 'not whole'}, and was expected ${min ? 'to be' : 'not to be'}`;
  const bounds = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`]
    .filter(Boolean)
    .join(' and ');
  return `${metric} ${Number.isNaN(value) ? 'unknown' : short(value)}${interval ? ` (${interval.map(short).join(' to ')})` : ''}, expected ${bounds}`;
}

/** A line for each finding, and one for where a failing burst was saved. */
export function detailLines({
  findings,
  capture,
}: Pick<Verdict, 'findings'> & { readonly capture?: string }): string[] {
  return [...findings.map(describe), ...(capture ? [`the failing burst is in ${capture}`] : [])];
}

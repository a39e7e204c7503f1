// Prints a simulation's result.

import { curveName } from '../../experiments/experiment.js';
import { csvOf } from '../../experiments/results/csv.js';
import type { Result } from '../../experiments/results/result.js';
import { writeStandardOutput } from '../../hardware/files/standard-output.js';
import { SCHEMES } from '../../src/scheme-table.js';
import type { ResultFlags } from '../flags/result.js';
import { rateText, say, sayJson, table } from './print.js';

/** A column that is empty in every row is left out. */
function resultTable({ points }: Result): string {
  const rate = (value: number | undefined): string => (value === undefined ? '' : rateText(value));
  const rows = points.flatMap((point) =>
    point.users.map(
      (
        { ber, berInterval, fer, ferInterval, ser, theoryBer, throughput, capacity, outage, diversity, counts, ...own },
        k,
      ) => {
        const { metrics = ['ser', 'group-fer'] } = SCHEMES[point.settings.scheme] ?? {};
        const once = (text: string): string => (k === 0 ? text : '');
        const formula = point.formulas?.users?.[k];
        return [
          ['curve', once(curveName(point))],
          ['SNR (dB)', point.measured ? (own.snrDb?.toFixed(1) ?? '-') : once(`${point.snrDb}`)],
          point.measured ? ['frames', once(`${counts.frames.units}`)] : ['blocks', once(`${point.blocks}`)],
          ['user', `${k + 1}`],
          ['BER', rate(ber)],
          ['95% interval', berInterval.map(rateText).join(' to ')],
          ['FER', rate(fer)],
          ['95% interval', ferInterval.map(rateText).join(' to ')],
          ['SER', metrics.includes('ser') && counts.symbols.units < counts.bits.units ? rate(ser) : ''],
          ['group FER', metrics.includes('group-fer') && point.users.length > 1 ? once(rate(point.groupFer)) : ''],
          ['closed-form BER', rate(theoryBer ?? (point.formulas?.exact ? formula?.ber : undefined))],
          ['BER bound', point.formulas?.exact ? '' : rate(formula?.ber)],
          ['closed-form SER', rate(formula?.ser)],
          ['outage bound', once(rate(point.formulas?.groupFer))],
          ['outage', rate(outage)],
          ['closed-form outage', rate(formula?.outage)],
          ['BER diversity', diversity?.ber?.toFixed(2) ?? ''],
          ['throughput', throughput?.toFixed(3) ?? ''],
          ['capacity', capacity?.toFixed(3) ?? ''],
          ['kbit/s', own.goodputBps === undefined ? '' : (own.goodputBps / 1000).toFixed(0)],
          ['latency (ms)', own.latency?.median === undefined ? '' : (1000 * own.latency.median).toFixed(0)],
        ];
      },
    ),
  );
  if (rows.length === 0) return 'No blocks.';
  const columns = [...rows[0].keys()].filter((column) => rows.some((row) => row[column][1] !== ''));
  return table([
    columns.map((column) => rows[0][column][0]),
    ...rows.map((row) => columns.map((column) => row[column][1])),
  ]);
}

export function printResult(result: Result, { out, json, csv }: ResultFlags): void {
  if (csv) writeStandardOutput(csvOf(result));
  else if (json || out === '-') sayJson(result);
  else say(resultTable(result));
}

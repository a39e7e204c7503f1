// The SNR at which each curve in some result files reaches the error rates that the docs compare.
import { rateText, table } from '../cli/reports/print.js';
import { curveName } from '../experiments/experiment.js';
import { readResult } from '../experiments/results/file.js';
import type { PointResult } from '../experiments/results/result.js';
import { snrAt } from './code-trials.js';

const TARGETS = { ber: 1e-3, fer: 1e-2 };

for (const path of process.argv.slice(2)) {
  const { title, points } = await readResult(path);
  const needed = (name: string, rate: (point: PointResult) => number, target: number): string =>
    snrAt(
      points.filter((point) => curveName(point) === name && point.complete).map((point) => [point.snrDb, rate(point)]),
      target,
    ).toFixed(1);
  const rows = [...new Set(points.map((point) => curveName(point)))].map((name) => [
    name,
    ...[0, 1].map((user) => needed(name, ({ users }) => users[user].ber, TARGETS.ber)),
    needed(name, ({ mean }) => mean?.fer ?? 1, TARGETS.fer),
  ]);
  const columns = [...[1, 2].map((user) => `user ${user}'s BER ${rateText(TARGETS.ber)}`), `mean FER ${TARGETS.fer}`];
  console.log(`${title}\n${table([['SNR (dB) for', ...columns], ...rows])}\n`);
}

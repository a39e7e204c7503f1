import { parse } from 'node:path';
import type { Command } from 'commander';
import type { CurveSettings } from '../../experiments/plots/curves.js';
import { METRICS } from '../../experiments/plots/panels.js';
import { choice, example } from '../flags/common.js';
import { warn } from '../reports/print.js';

export function plotCommand(program: Command): void {
  program
    .command('plot')
    .description("draw simulate's results as curves of error rate or throughput")
    .argument('<results...>', 'result files')
    .requiredOption('--out <file>', 'the picture to write, as .svg or .png')
    .addOption(choice('--metric <rate>', 'an error rate, or the throughput beside capacity (default: ber)', METRICS))
    .option('--user <n|mean>', "one user's curves, or the mean (default: a panel for each)")
    .option('--x <setting>', 'a swept setting for the horizontal axis (default: snr, if it varies)')
    .option('--title <text>', "in place of the experiment's own")
    .addHelpText('after', example('coopwave plot uniform.json coded.json --metric fer --user mean --out df.svg'))
    .action(plot);
}

async function plot(paths: string[], flags: CurveSettings & { out: string }): Promise<void> {
  const { curvesChart } = await import('../../experiments/plots/curves.js');
  const { requireDrawable, savePicture } = await import('../../experiments/plots/render.js');
  const { warnOfIgnored } = await import('../flags/ignored.js');
  const { readResult } = await import('../../experiments/results/file.js');

  requireDrawable(flags.out, paths);
  warnOfIgnored(flags, { user: flags.metric === 'group-fer' && 'group-fer is of all users together' });
  const distinct = new Set(paths.map((path) => parse(path).name)).size === paths.length;
  const results = [];
  for (const path of paths) {
    const result = await readResult(path);
    if (!result.complete || result.shard)
      warn(`${path} is ${result.shard ? 'only a shard' : 'unfinished'}; drawing what it has`);
    results.push({ ...result, name: distinct ? parse(path).name : path });
  }
  await savePicture(flags.out, curvesChart(results, flags), paths);
}
